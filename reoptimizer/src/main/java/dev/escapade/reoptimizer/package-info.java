/**
 * A pure function from a method, its class world and a profile to bytecode, assumptions and
 * decisions. Start at {@link dev.escapade.reoptimizer.Optimizer}.
 */
@NullMarked
package dev.escapade.reoptimizer;

import org.jspecify.annotations.NullMarked;
