/**
 * Inlines the calls that make or touch an object worth removing, and no others. Each inlined call
 * sits behind a guard, and behind a test of the receiver's class where it is virtual.
 */
@NullMarked
package dev.escapade.reoptimizer.inline;

import org.jspecify.annotations.NullMarked;
