/** Runs a workload under JMH; {@code scripts/benchmark} chooses the JVMs. */
@NullMarked
package harness;

import org.jspecify.annotations.NullMarked;
