/**
 * The producer's results as a class-file attribute: how they are found, stored, verified and used.
 */
@NullMarked
package dev.escapade.analysis.annotation;

import org.jspecify.annotations.NullMarked;
