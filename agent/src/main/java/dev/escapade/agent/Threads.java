package dev.escapade.agent;

/** Makes the agent's threads. */
public final class Threads {
  private Threads() {}

  /**
   * An unstarted daemon thread named {@code escapade-NAME}. It belongs to the JVM's system group
   * and inherits nothing, so it keeps no application's class loader alive and exposes none of the
   * agent's.
   */
  @SuppressWarnings("ThreadPriorityCheck") // The creator's priority is not inherited either.
  public static Thread daemon(String name, Runnable task) {
    ThreadGroup group = Thread.currentThread().getThreadGroup();
    while (group.getParent() != null) {
      group = group.getParent();
    }
    Thread thread = new Thread(group, task, "escapade-" + name, 0, false);
    thread.setDaemon(true);
    thread.setPriority(Thread.NORM_PRIORITY);
    thread.setContextClassLoader(ClassLoader.getPlatformClassLoader());
    return thread;
  }
}
