package dev.escapade.agent.cli;

import dev.escapade.agent.control.Client;
import dev.escapade.agent.control.CommandException;
import dev.escapade.agent.control.Request;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

@Command(
    name = "detach",
    description = "Restores a JVM's original bytecode and stops the agent's threads.",
    footer = "  java -jar escapade.jar detach 4242")
final class DetachCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "PID", description = "The JVM, as 'list' shows it.")
  private long pid;

  @Override
  public Integer call() throws CommandException {
    System.out.println(Client.send(pid, new Request(Request.Action.DETACH)));
    return ExitCode.OK;
  }
}
