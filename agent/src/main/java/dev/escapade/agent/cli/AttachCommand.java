package dev.escapade.agent.cli;

import dev.escapade.agent.Log;
import dev.escapade.agent.control.Client;
import dev.escapade.agent.control.CommandException;
import dev.escapade.agent.control.Request;
import dev.escapade.agent.options.OptionException;
import dev.escapade.agent.options.Options;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

@Command(
    name = "attach",
    description = "Starts the agent in a running JVM. Attaching twice changes nothing.",
    footer = {
      "  java -jar escapade.jar attach 4242",
      "  java -jar escapade.jar attach 4242 'include=com.acme.*' metrics=9404"
    })
final class AttachCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "PID", description = "The JVM, as 'list' shows it.")
  private long pid;

  @Parameters(
      index = "1..*",
      paramLabel = "KEY=VALUE",
      description = "The agent's options, as for -javaagent, separated by commas or spaces.")
  private List<String> options = new ArrayList<>();

  @Override
  public Integer call() throws CommandException {
    String arguments = String.join(",", options);
    try {
      Options.parse(arguments);
    } catch (OptionException e) {
      System.err.println("escapade: " + Log.printable(e.getMessage()));
      return ExitCode.USAGE;
    }
    System.out.println(
        Client.send(
            pid, new Request(Request.Action.ATTACH, arguments, Path.of("").toAbsolutePath())));
    return ExitCode.OK;
  }
}
