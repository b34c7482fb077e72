/**
 * Jars and class folders as users hand them over: checked, read within limits, and rewritten
 * atomically.
 */
@NullMarked
package dev.escapade.analysis.archive;

import org.jspecify.annotations.NullMarked;
