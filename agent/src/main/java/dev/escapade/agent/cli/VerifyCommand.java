package dev.escapade.agent.cli;

import dev.escapade.agent.control.CommandException;
import dev.escapade.analysis.annotation.Annotator;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "verify",
    description =
        "Checks the annotations in a jar or class folder. Exits 1 if one is damaged, stale or forged.",
    footer = "  java -jar escapade.jar verify app-annotated.jar")
final class VerifyCommand implements Callable<Integer> {
  @Spec private @Nullable CommandSpec spec;

  @Parameters(index = "0", paramLabel = "IN", description = "A jar or class folder.")
  private @Nullable Path in;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public Integer call() throws CommandException {
    CommandSpec command = Objects.requireNonNull(spec);
    try {
      Annotator.Verification result =
          Annotator.verify(Objects.requireNonNull(in), Console.progress(command, 0, "classes"));
      if (json) {
        Console.printJson(command, result);
      } else {
        Console.print(
            command,
            result.rejected().stream().map(bad -> bad.file() + ": " + bad.reason()).toList());
        Console.print(
            command,
            List.of(
                "Classes: "
                    + result.verified()
                    + " verified, "
                    + result.rejected().size()
                    + " rejected, "
                    + result.unannotated()
                    + " not annotated."));
      }
      return result.rejected().isEmpty() ? ExitCode.OK : ExitCode.SOFTWARE;
    } catch (IOException e) {
      throw Console.failure(e);
    }
  }
}
