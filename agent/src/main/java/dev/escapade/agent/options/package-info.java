/**
 * The agent's options. This code runs before the application's {@code main}, so it uses no lambdas,
 * streams or regular expressions, which are slow to start.
 */
@NullMarked
package dev.escapade.agent.options;

import org.jspecify.annotations.NullMarked;
