/**
 * The way into the JDK: trusted access, the one class that applications can see, and the weaving of
 * hooks.
 */
@NullMarked
package dev.escapade.guards.jdk;

import org.jspecify.annotations.NullMarked;
