/**
 * From a graph to bytecode with stack maps. Frames come from the graph's own types, so no class is
 * loaded; what the rewritten class may not name goes through a {@link
 * dev.escapade.reoptimizer.Link}.
 */
@NullMarked
package dev.escapade.reoptimizer.emit;

import org.jspecify.annotations.NullMarked;
