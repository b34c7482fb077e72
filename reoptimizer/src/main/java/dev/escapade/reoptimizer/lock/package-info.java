/** Drops the locks of real objects that no other thread can have. */
@NullMarked
package dev.escapade.reoptimizer.lock;

import org.jspecify.annotations.NullMarked;
