/** Draws SSA graphs, their interprocedural view and the call graph, as DOT or JSON. */
@NullMarked
package dev.escapade.agent.graph;

import org.jspecify.annotations.NullMarked;
