/** The operations that the optimiser adds to the IR, and the edits that its passes share. */
@NullMarked
package dev.escapade.reoptimizer.ops;

import org.jspecify.annotations.NullMarked;
