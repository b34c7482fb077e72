/** Everyday Java whose allocations or locks survive HotSpot's JIT. */
@NullMarked
package workloads.idioms;

import org.jspecify.annotations.NullMarked;
