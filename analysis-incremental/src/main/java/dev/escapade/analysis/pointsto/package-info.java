/**
 * Whaley and Rinard's compositional points-to escape graphs: the yardstick for the split analysis,
 * and the precise answer of {@code explain --points-to}.
 */
@NullMarked
package dev.escapade.analysis.pointsto;

import org.jspecify.annotations.NullMarked;
