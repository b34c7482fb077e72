/**
 * The classes of the running JVM as the analysis sees them: predicted from code sources without
 * running application code, and checked against what the JVM really runs. Start at {@link
 * dev.escapade.agent.world.ClassWorld}.
 */
@NullMarked
package dev.escapade.agent.world;

import org.jspecify.annotations.NullMarked;
