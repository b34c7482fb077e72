package dev.escapade.agent.cli;

import dev.escapade.agent.Log;
import dev.escapade.agent.control.Client;
import dev.escapade.agent.control.CommandException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;

@Command(
    name = "list",
    description = "Lists the JVMs that you can attach to.",
    footer = "  java -jar escapade.jar list")
final class ListCommand implements Callable<Integer> {
  private static final int MAX_WIDTH = 120;

  @Override
  public Integer call() throws CommandException {
    List<Client.Jvm> jvms = Client.list();
    for (Client.Jvm jvm : jvms) {
      String command = Log.printable(jvm.command());
      System.out.printf(
          "%-8s %s%n",
          jvm.pid(),
          command.length() > MAX_WIDTH ? command.substring(0, MAX_WIDTH) + "..." : command);
    }
    if (jvms.isEmpty()) {
      System.err.println(
          "No JVMs found. Those of other users, and those started with -XX:-UsePerfData, are not listed.");
    }
    return ExitCode.OK;
  }
}
