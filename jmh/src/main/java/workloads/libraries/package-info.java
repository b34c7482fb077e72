/** Real libraries, unmodified, that guided the optimiser's design. */
@NullMarked
package workloads.libraries;

import org.jspecify.annotations.NullMarked;
