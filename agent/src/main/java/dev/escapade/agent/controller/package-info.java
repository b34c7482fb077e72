/**
 * Decides which methods run rewritten code, and takes it away again when the JVM changes. Start at
 * {@link dev.escapade.agent.controller.Controller}.
 */
@NullMarked
package dev.escapade.agent.controller;

import org.jspecify.annotations.NullMarked;
