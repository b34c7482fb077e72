/** The command line. A command is one class here and one line in {@code Main}. */
@NullMarked
package dev.escapade.agent.cli;

import org.jspecify.annotations.NullMarked;
