package dev.escapade.launcher;

import java.io.File;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.InvocationTargetException;
import java.net.URISyntaxException;
import org.jspecify.annotations.Nullable;

/**
 * The jar's three entry points. Each hands over to a class in a {@link PrivateLoader}.
 *
 * <p>No field holds that loader, because the application could read it by reflection. A later call
 * finds it among the JVM's loaded classes, which takes an {@link Instrumentation}: whoever cannot
 * attach cannot reach the running agent through this class.
 */
public final class Launcher {
  private static final String AGENT = "dev.escapade.agent.Agent";

  private Launcher() {}

  /** Called by the JVM for {@code -javaagent}. */
  public static void premain(@Nullable String arguments, Instrumentation instrumentation) {
    enter("premain", arguments, instrumentation);
  }

  /** Called by the JVM each time that the jar is loaded into it while it runs. */
  public static void agentmain(@Nullable String arguments, Instrumentation instrumentation) {
    enter("agentmain", arguments, instrumentation);
  }

  /** Called for {@code java -jar}. */
  public static void main(String[] arguments) throws Exception {
    ClassLoader loader = newLoader();
    Thread.currentThread().setContextClassLoader(loader);
    loader
        .loadClass("dev.escapade.agent.cli.Main")
        .getMethod("main", String[].class)
        .invoke(null, (Object) arguments);
  }

  private static synchronized void enter(
      String entry, @Nullable String arguments, Instrumentation instrumentation) {
    try {
      if (instrumentation.getClass().getModule() != Instrumentation.class.getModule()) {
        throw new SecurityException("only the JVM may call the agent");
      }
      agent(instrumentation)
          .getMethod(entry, String.class, Instrumentation.class)
          .invoke(null, arguments == null ? "" : arguments, instrumentation);
    } catch (Throwable failure) {
      // An exception that left premain would abort the JVM.
      Throwable cause = failure instanceof InvocationTargetException ? failure.getCause() : failure;
      System.err.println("[escapade] error: cannot start: " + cause);
    }
  }

  private static Class<?> agent(Instrumentation instrumentation)
      throws IOException, URISyntaxException, ClassNotFoundException {
    for (Class<?> loaded : instrumentation.getAllLoadedClasses()) {
      if (loaded.getClassLoader() instanceof PrivateLoader && loaded.getName().equals(AGENT)) {
        return loaded;
      }
    }
    return newLoader().loadClass(AGENT);
  }

  private static ClassLoader newLoader() throws IOException, URISyntaxException {
    var domain = Launcher.class.getProtectionDomain();
    return new PrivateLoader(new File(domain.getCodeSource().getLocation().toURI()), domain);
  }
}
