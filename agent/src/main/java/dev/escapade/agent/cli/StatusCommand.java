package dev.escapade.agent.cli;

import dev.escapade.agent.control.Client;
import dev.escapade.agent.control.CommandException;
import dev.escapade.agent.control.Request;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "status",
    description = "Shows what the agent has done in a JVM. Exits 1 if it is not running there.",
    footer = {
      "  java -jar escapade.jar status 4242",
      "  java -jar escapade.jar status 4242 --json | jq .summary"
    })
final class StatusCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "PID", description = "The JVM, as 'list' shows it.")
  private long pid;

  @Option(names = "--json", description = "Print the whole report as JSON.")
  private boolean json;

  @Override
  public Integer call() throws CommandException {
    System.out.print(
        Client.send(pid, new Request(json ? Request.Action.STATUS_JSON : Request.Action.STATUS)));
    return ExitCode.OK;
  }
}
