/**
 * What keeps rewritten code right when its assumptions fail: guards where they are needed, and
 * unoptimised code to go on in.
 */
@NullMarked
package dev.escapade.reoptimizer.guard;

import org.jspecify.annotations.NullMarked;
