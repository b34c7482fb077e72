/** Everyday uses of the JDK whose objects are made in its own code. */
@NullMarked
package workloads.jdk;

import org.jspecify.annotations.NullMarked;
