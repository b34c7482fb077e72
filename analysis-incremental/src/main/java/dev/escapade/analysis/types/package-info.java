/** Concrete type inference, with contours for methods and classes. */
@NullMarked
package dev.escapade.analysis.types;

import org.jspecify.annotations.NullMarked;
