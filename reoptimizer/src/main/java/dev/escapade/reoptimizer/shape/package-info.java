/**
 * The kinds of object that can live in local variables. Each says what an instruction does to such
 * an object, and how to make the real one. A new model is one class and one line in {@link
 * dev.escapade.reoptimizer.shape.Shapes}.
 */
@NullMarked
package dev.escapade.reoptimizer.shape;

import org.jspecify.annotations.NullMarked;
