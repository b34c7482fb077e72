/** The only classes of the jar that the application's class loader can see. */
@NullMarked
package dev.escapade.launcher;

import org.jspecify.annotations.NullMarked;
