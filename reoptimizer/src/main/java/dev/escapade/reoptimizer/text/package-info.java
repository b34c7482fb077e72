/**
 * Cheaper representations for strings. A {@link dev.escapade.reoptimizer.text.Label} describes a
 * stand-in, a bubble is the set of values that use it, and a value is converted to a real string
 * only where it leaves the bubble.
 */
@NullMarked
package dev.escapade.reoptimizer.text;

import org.jspecify.annotations.NullMarked;
