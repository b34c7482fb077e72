/** What the agent tells its user: one report, as JSON, as text and as a page. */
@NullMarked
package dev.escapade.agent.report;

import org.jspecify.annotations.NullMarked;
