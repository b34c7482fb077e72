/**
 * Metrics, for Prometheus and JMX, and the server of the dashboard. Everything is read from the
 * engine's snapshot when it is asked for; rewritten code counts nothing.
 */
@NullMarked
package dev.escapade.agent.metrics;

import org.jspecify.annotations.NullMarked;
