package dev.escapade.guards.trace;

import dev.escapade.guards.Host;
import dev.escapade.guards.jdk.Bridge;
import dev.escapade.guards.jdk.Hook;
import dev.escapade.guards.link.Classes;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.SourceFrame;
import java.lang.StackWalker.StackFrame;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One install's view of trace restoration. The first install in a JVM does that work for all later
 * ones, so that a class has one table of lines and the hooks have one handler. Since installs may
 * come from different copies of the agent, requests carry JDK types only.
 */
public final class Traces {
  private static final String WEAVE = "weave";
  private static final String NEXT_LINE = "nextLine";
  private static final String ADD_LINES = "addLines";
  private static final String RETRANSFORM = "retransform";
  private static final String RESTORE = "restore";

  private final Bridge.Handler server;
  private final Host host;

  private Traces(Bridge.Handler server, Host host) {
    this.server = server;
    this.host = host;
  }

  public static Traces connect(Host host) {
    synchronized (Bridge.lock()) {
      Bridge.Handler server = Bridge.get(Hook.TRACES);
      if (server == null) {
        Restorer restorer = new Restorer(host::failed);
        server =
            (request, arguments) ->
                serve(
                    restorer,
                    String.valueOf(request),
                    (Object[]) Objects.requireNonNull(arguments));
        Bridge.set(Hook.TRACES, server);
      }
      return new Traces(server, host);
    }
  }

  @SuppressWarnings("unchecked")
  private static @Nullable Object serve(Restorer restorer, String request, Object[] arguments) {
    switch (request) {
      case WEAVE -> restorer.weave((Instrumentation) arguments[0], (Boolean) arguments[1]);
      case ADD_LINES ->
          restorer
              .histories()
              .of((ClassLoader) arguments[0], (String) arguments[1])
              .addLines((Map<Integer, List<StackFrame>>) arguments[2], (Integer) arguments[3]);
      case RETRANSFORM ->
          restorer.beforeRetransform((Class<?>) arguments[0], (byte[]) arguments[1]);
      case NEXT_LINE -> {
        History history =
            restorer.histories().find((ClassLoader) arguments[0], (String) arguments[1]);
        return history == null ? 0 : history.nextLine();
      }
      case RESTORE -> {
        return restorer.restore((Throwable) arguments[0]);
      }
      default ->
          throw new IllegalStateException(
              "an older copy of Escapade in this JVM does not know the request " + request);
    }
    return null;
  }

  private @Nullable Object ask(String request, @Nullable Object... arguments) {
    return server.apply(request, arguments);
  }

  /**
   * Weaves the hooks unless they are; on another thread if this one may be inside a transformer.
   */
  public void weave(Instrumentation instrumentation, boolean elsewhere) {
    ask(WEAVE, instrumentation, elsewhere);
  }

  public int nextLine(@Nullable ClassLoader loader, String internalName) {
    return (Integer) Objects.requireNonNull(ask(NEXT_LINE, loader, internalName.replace('/', '.')));
  }

  public void addLines(Rewrite rewrite, @Nullable ClassLoader loader, Classes classes) {
    Map<Integer, List<StackFrame>> lines = new HashMap<>();
    Map<SourceFrame, StackFrame> shared = new HashMap<>();
    rewrite
        .lines()
        .forEach(
            (line, frames) -> {
              List<StackFrame> recorded = new ArrayList<>();
              for (SourceFrame frame : frames) {
                recorded.add(
                    shared.computeIfAbsent(frame, source -> new RecordedFrame(source, classes)));
              }
              lines.put(line, List.copyOf(recorded));
            });
    ask(ADD_LINES, loader, rewrite.owner().name().replace('/', '.'), lines, rewrite.nextLine());
  }

  public void beforeRetransform(Class<?> type, byte[] classFile) {
    try {
      ask(RETRANSFORM, type, classFile);
    } catch (RuntimeException | LinkageError e) {
      host.failed("keeping the lines of " + type.getName(), e);
    }
  }

  public StackTraceElement[] restore(Throwable throwable) {
    return (StackTraceElement[]) Objects.requireNonNull(ask(RESTORE, throwable));
  }
}
