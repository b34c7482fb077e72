/** Ordinary programs to measure. They lie outside the agent's packages, as a user's code does. */
@NullMarked
package workloads;

import org.jspecify.annotations.NullMarked;
