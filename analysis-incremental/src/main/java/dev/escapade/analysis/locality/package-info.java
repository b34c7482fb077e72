/** Which activities use the objects of each allocation site, and where to place both. */
@NullMarked
package dev.escapade.analysis.locality;

import org.jspecify.annotations.NullMarked;
