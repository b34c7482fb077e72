/**
 * Scalar replacement with lazy materialisation, and the elision of locks on objects that are still
 * virtual. Start at {@link dev.escapade.reoptimizer.scalar.ScalarReplacement}.
 */
@NullMarked
package dev.escapade.reoptimizer.scalar;

import org.jspecify.annotations.NullMarked;
