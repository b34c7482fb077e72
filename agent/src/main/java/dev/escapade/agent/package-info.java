/**
 * The agent's life cycle, and the seam between the controller and everything that reports on it.
 */
@NullMarked
package dev.escapade.agent;

import org.jspecify.annotations.NullMarked;
