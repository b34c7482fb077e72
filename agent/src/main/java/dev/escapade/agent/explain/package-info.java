/** Answers "why does this allocate?" with the decisions that the eager mode would act on. */
@NullMarked
package dev.escapade.agent.explain;

import org.jspecify.annotations.NullMarked;
