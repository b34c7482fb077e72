/** The goals of the Maven plugin. */
@NullMarked
package dev.escapade.maven;

import org.jspecify.annotations.NullMarked;
