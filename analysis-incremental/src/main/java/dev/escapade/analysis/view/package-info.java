/** The call relation of a program, and the interprocedural view of its SSA graphs. */
@NullMarked
package dev.escapade.analysis.view;

import org.jspecify.annotations.NullMarked;
