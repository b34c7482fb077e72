/** Turns each {@link dev.escapade.reoptimizer.Link} of a registered rewrite into a call site. */
@NullMarked
package dev.escapade.guards.link;

import org.jspecify.annotations.NullMarked;
