/**
 * How the command line talks to the agent in another JVM. Each request travels by loading the jar
 * into that JVM, so whoever may attach can control the agent, and nobody else: nothing listens.
 */
@NullMarked
package dev.escapade.agent.control;

import org.jspecify.annotations.NullMarked;
