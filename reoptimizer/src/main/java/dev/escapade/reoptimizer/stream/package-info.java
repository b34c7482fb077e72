/**
 * Turns sequential stream pipelines into loops, which the other passes treat as any inlined code.
 */
@NullMarked
package dev.escapade.reoptimizer.stream;

import org.jspecify.annotations.NullMarked;
