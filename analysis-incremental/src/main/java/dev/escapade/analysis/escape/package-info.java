/**
 * The split escape analysis. {@link dev.escapade.analysis.escape.LocalEscapes} judges one method
 * alone, {@link dev.escapade.analysis.escape.EscapeAnalysis} finishes the job across calls, and
 * {@link dev.escapade.analysis.escape.Summaries} adds the finer facts that an optimiser steers by.
 */
@NullMarked
package dev.escapade.analysis.escape;

import org.jspecify.annotations.NullMarked;
