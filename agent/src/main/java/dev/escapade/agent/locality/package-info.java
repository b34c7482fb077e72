/** The text and the drawing of the {@code locality} command. */
@NullMarked
package dev.escapade.agent.locality;

import org.jspecify.annotations.NullMarked;
