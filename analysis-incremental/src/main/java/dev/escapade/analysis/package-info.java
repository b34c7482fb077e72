/** What every analysis shares: the way to decline a piece of work with a reason. */
@NullMarked
package dev.escapade.analysis;

import org.jspecify.annotations.NullMarked;
