/**
 * The classes that an analysis can see, read as bytes and never loaded. A class is a loader and a
 * name.
 */
@NullMarked
package dev.escapade.analysis.world;

import org.jspecify.annotations.NullMarked;
