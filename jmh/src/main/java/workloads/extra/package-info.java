/** Further libraries and languages, which show whether the gains carry over. */
@NullMarked
package workloads.extra;

import org.jspecify.annotations.NullMarked;
