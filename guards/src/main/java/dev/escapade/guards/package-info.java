/**
 * What runs inside the application: linkage for rewritten code, stack-trace restoration and event
 * sources. Start at {@link dev.escapade.guards.Guards}.
 */
@NullMarked
package dev.escapade.guards;

import org.jspecify.annotations.NullMarked;
