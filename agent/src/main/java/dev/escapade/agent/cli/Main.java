package dev.escapade.agent.cli;

import dev.escapade.agent.Build;
import dev.escapade.agent.Log;
import dev.escapade.agent.control.CommandException;
import dev.escapade.agent.options.OptionException;
import java.io.PrintWriter;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * {@code java -jar escapade.jar COMMAND}. Exits 0 on success, 1 on a finding or a failure, which a
 * command signals by returning 1 or throwing {@link CommandException}, and 2 on wrong usage.
 */
@Command(
    name = "escapade",
    description = "Removes the allocations and locks that the JIT cannot.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  java -javaagent:escapade.jar -jar app.jar",
      "  java -jar escapade.jar attach 4242 metrics=9404"
    },
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT,
    subcommands = {
      ListCommand.class,
      AttachCommand.class,
      StatusCommand.class,
      DetachCommand.class,
      AnnotateCommand.class,
      VerifyCommand.class,
      ExplainCommand.class,
      GraphCommand.class,
      AliasesCommand.class,
      LocalityCommand.class,
      CommandLine.HelpCommand.class,
    })
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    System.exit(commandLine().execute(arguments));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setExpandAtFiles(false)
        .setParameterExceptionHandler(Main::wrongUsage)
        .setExecutionExceptionHandler(Main::failed);
  }

  private static int wrongUsage(ParameterException problem, String[] arguments) {
    CommandLine command = problem.getCommandLine();
    PrintWriter err = command.getErr();
    err.println("escapade: " + problem.getMessage());
    if (!UnmatchedArgumentException.printSuggestions(problem, err)) {
      command.usage(err);
    }
    return ExitCode.USAGE;
  }

  private static int failed(Exception problem, CommandLine command, ParseResult parsed)
      throws Exception {
    if (!(problem instanceof CommandException || problem instanceof OptionException)) {
      throw problem;
    }
    command.getErr().println("escapade: " + Log.printable(String.valueOf(problem.getMessage())));
    return ExitCode.SOFTWARE;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"escapade " + Build.version()};
    }
  }
}
