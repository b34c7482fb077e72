/**
 * The file that carries hot methods and their receivers from one run to the next. It holds names
 * and no code, so a wrong plan can only cost speed.
 */
@NullMarked
package dev.escapade.agent.plan;

import org.jspecify.annotations.NullMarked;
