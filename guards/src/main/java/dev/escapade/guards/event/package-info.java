/**
 * Reports reflection, native libraries and security managers. The controller decides what follows.
 */
@NullMarked
package dev.escapade.guards.event;

import org.jspecify.annotations.NullMarked;
