/**
 * What a running program does: which allocations survive the JIT, where its time goes, and which
 * receivers its calls see.
 */
@NullMarked
package dev.escapade.agent.profile;

import org.jspecify.annotations.NullMarked;
