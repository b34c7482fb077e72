/**
 * Races against code that the agent has rewritten. In each test, the method {@code subject} makes
 * an object that escapes on one path only, so the agent allocates it there and not where the source
 * does. {@code scripts/jcstress} fails unless that method ran rewritten.
 */
@NullMarked
package stress;

import org.jspecify.annotations.NullMarked;
