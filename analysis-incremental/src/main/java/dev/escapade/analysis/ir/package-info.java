/** Typed SSA with exception edges. {@link dev.escapade.analysis.ir.Graph} states the invariants. */
@NullMarked
package dev.escapade.analysis.ir;

import org.jspecify.annotations.NullMarked;
