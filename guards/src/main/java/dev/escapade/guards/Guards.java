package dev.escapade.guards;

import dev.escapade.guards.event.Events;
import dev.escapade.guards.link.Classes;
import dev.escapade.guards.link.Linker;
import dev.escapade.guards.link.Registry;
import dev.escapade.guards.trace.Traces;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Rewrite;
import java.lang.instrument.Instrumentation;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Lets rewritten code run: links its call sites, holds its switches and keeps its stack traces
 * true.
 *
 * <p>A JVM may see several installs, from several copies of the agent. They share {@code
 * java.lang.EscapadeLinkage} and the trace hooks, and each serves its own rewrites. None ever
 * leaves, since a frame of old code may run, and an old trace be read, at any time.
 */
public final class Guards {
  private final @Nullable Instrumentation instrumentation;
  private final Registry registry;
  private final Traces traces;
  private final Events events;
  private final Classes classes;

  private Guards(@Nullable Instrumentation instrumentation, Host host) {
    this.instrumentation = instrumentation;
    classes = new Classes(host);
    traces = Traces.connect(host);
    events = new Events(host, traces);
    registry = new Registry();
    new Linker(registry, classes, host).install();
  }

  /**
   * Sets up linkage and weaves nothing. Not to be called from a class file transformer.
   *
   * @param instrumentation null in a JVM that opens {@code java.lang.invoke} to this class by
   *     itself, which then gets no hooks
   */
  public static Guards install(@Nullable Instrumentation instrumentation, Host host) {
    if (instrumentation != null) {
      Map<String, Set<Module>> opens = Map.of("java.lang.invoke", Set.of(Guards.class.getModule()));
      instrumentation.redefineModule(
          Object.class.getModule(), Set.of(), Map.of(), opens, Set.of(), Map.of());
    }
    return new Guards(instrumentation, host);
  }

  /** The lowest line number above all synthetic ones that any install has used in a class, or 0. */
  public int nextLine(@Nullable ClassLoader loader, String internalName) {
    return traces.nextLine(loader, internalName);
  }

  /**
   * Makes a rewrite ready to run, switched on. Call it before its code reaches the JVM; a
   * transformer may. Registering it again returns the same object.
   *
   * @throws IllegalStateException if the rewrite must not be used
   */
  public LinkedRewrite register(Rewrite rewrite, @Nullable ClassLoader loader) {
    if (instrumentation != null) {
      traces.weave(instrumentation, true);
    }
    LinkedRewrite linked = registry.add(rewrite, loader);
    try {
      traces.addLines(rewrite, loader, classes);
      for (Link link : rewrite.links()) {
        if (link instanceof Link.Variant variant) {
          traces.addLines(variant.method(), loader, classes);
        }
      }
    } catch (IllegalStateException e) {
      linked.discard();
      throw e;
    }
    return linked;
  }

  /**
   * Weaves the trace hooks on this thread, which must not be inside a transformer. Otherwise the
   * first {@link #register} waits for a thread of its own to do so.
   */
  public void prepare() {
    traces.weave(instrumentation(), false);
  }

  /** Starts to report events to the host. Not to be called from a transformer. */
  public void watchEvents() {
    events.start(instrumentation());
  }

  /**
   * Keeps file and line in the traces of existing throwables, which HotSpot loses for a class that
   * is retransformed. Call it from the transformer, with the bytes that it was handed. It never
   * throws.
   */
  public void beforeRetransform(Class<?> type, byte[] classFile) {
    traces.beforeRetransform(type, classFile);
  }

  /**
   * The original frames of a throwable whose trace nothing has read yet, where there are no hooks.
   */
  public StackTraceElement[] restore(Throwable throwable) {
    return traces.restore(throwable);
  }

  /** Switches every rewrite off, refuses new ones and stops the events. */
  public void detach() {
    registry.close();
    events.stop();
  }

  private Instrumentation instrumentation() {
    if (instrumentation == null) {
      throw new IllegalStateException("hooks need an Instrumentation, and none was given");
    }
    return instrumentation;
  }
}
