/** Shows the original frames of rewritten code in every stack trace that Java code can take. */
@NullMarked
package dev.escapade.guards.trace;

import org.jspecify.annotations.NullMarked;
