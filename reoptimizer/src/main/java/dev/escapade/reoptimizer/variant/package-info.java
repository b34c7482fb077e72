/**
 * Copies of methods that cannot be inlined, which hand back the fields of their result instead of
 * an object.
 */
@NullMarked
package dev.escapade.reoptimizer.variant;

import org.jspecify.annotations.NullMarked;
