package dev.escapade.agent.control;

import java.nio.file.Path;

/**
 * What the command line asks of a JVM.
 *
 * @param options the agent's options, for {@link Action#ATTACH}
 * @param folder what relative paths in the options start from
 */
public record Request(Action action, String options, Path folder) {
  public Request(Action action) {
    this(action, "", Path.of(""));
  }

  /** The names travel between versions of the jar, so they stay. */
  public enum Action {
    ATTACH,
    STATUS,
    STATUS_JSON,
    DETACH
  }
}
