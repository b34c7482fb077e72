package dev.escapade.agent.control;

import com.sun.tools.attach.VirtualMachine;
import dev.escapade.agent.Build;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import net.bytebuddy.agent.ByteBuddyAgent;

/** Finds JVMs and sends them requests. */
public final class Client {
  private Client() {}

  /** A running JVM, with its main class or jar and its arguments. */
  public record Jvm(long pid, String command) {}

  /** The other JVMs that announce themselves to this user. None of them is touched. */
  public static List<Jvm> list() throws CommandException {
    requireAttachApi();
    return VirtualMachine.list().stream()
        .map(vm -> new Jvm(Long.parseLong(vm.id()), vm.displayName()))
        .filter(jvm -> jvm.pid() != ProcessHandle.current().pid())
        .sorted(Comparator.comparingLong(Jvm::pid))
        .toList();
  }

  /** Returns the text of a successful reply. */
  public static String send(long pid, Request request) throws CommandException {
    requireAttachApi();
    Target target = Target.check(pid);
    Path jar = Build.jar();
    if (jar.toString().contains("=")) {
      throw new CommandException(
          "the JVM cannot load an agent from a path with '=' in it; move " + jar);
    } else if (!Files.exists(target.reach(jar))) {
      throw new CommandException(
          "JVM "
              + pid
              + " cannot see "
              + jar
              + ". Copy the jar into its container, and run this command there");
    }
    Reply reply;
    try (Exchange exchange = Exchange.create(target.reach(target.temporaryFolder()))) {
      exchange.send(request);
      target.share(exchange.file());
      load(jar, pid, target.temporaryFolder().resolve(exchange.file().getFileName()));
      reply = exchange.receive();
    } catch (IOException e) {
      throw new CommandException(
          "cannot pass a request through "
              + target.temporaryFolder()
              + ", which must be writable: "
              + e,
          e);
    }
    if (!reply.succeeded()) {
      throw new CommandException(reply.text());
    }
    return reply.text();
  }

  private static void load(Path jar, long pid, Path exchange) throws CommandException {
    try {
      ByteBuddyAgent.attach(jar.toFile(), Long.toString(pid), Exchange.PREFIX + exchange);
    } catch (IllegalStateException wrapper) {
      Throwable cause = wrapper;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      throw new CommandException(
          "JVM " + pid + " " + explain(String.valueOf(cause.getMessage()), jar), cause);
    }
  }

  private static String explain(String problem, Path jar) {
    if (problem.contains("EnableDynamicAgentLoading")) {
      return "does not allow agents to be loaded while it runs. Restart it with"
          + " -XX:+EnableDynamicAgentLoading, or with -javaagent:"
          + jar
          + "=metrics=9404 and watch its dashboard";
    } else if (problem.contains("does not support the attach mechanism")) {
      return "has attaching turned off. Restart it without -XX:+DisableAttachMechanism, or with -javaagent:"
          + jar;
    } else if (problem.contains("Agent JAR") || problem.contains("Unable to add JAR")) {
      return "could not load "
          + jar
          + " ("
          + problem
          + "). Check that it runs Java 17 or later, and that its user can read the jar";
    }
    return "could not be attached to ("
        + problem
        + "). Check that it is not hanging, that its runtime has the"
        + " java.instrument module, and that this command runs as its user";
  }

  private static void requireAttachApi() throws CommandException {
    if (ModuleLayer.boot().findModule("jdk.attach").isEmpty()) {
      throw new CommandException(
          "this Java runtime has no jdk.attach module. Run the command with a full JDK");
    }
  }
}
