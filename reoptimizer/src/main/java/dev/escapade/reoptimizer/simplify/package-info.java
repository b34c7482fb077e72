/**
 * Folding and dead-code removal: what turns inlined and scalar-replaced code back into something
 * small.
 */
@NullMarked
package dev.escapade.reoptimizer.simplify;

import org.jspecify.annotations.NullMarked;
