package dev.escapade.agent;

/** The running optimiser, as reports, metrics and commands see it. Any thread may call it. */
public interface Engine {
  /** What has been done so far. It may be asked for once a second, and after {@link #stop}. */
  Snapshot snapshot();

  /** Restores the original bytecode and ends the engine's threads. Not called at JVM exit. */
  void stop();
}
