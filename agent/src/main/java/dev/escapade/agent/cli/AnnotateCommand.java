package dev.escapade.agent.cli;

import dev.escapade.agent.control.CommandException;
import dev.escapade.analysis.annotation.Annotator;
import java.io.IOException;
import java.nio.file.InvalidPathException;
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
    name = "annotate",
    description =
        "Stores the escape analysis in class files, so that the agent rewrites them as they load.",
    footer = {
      "  java -jar escapade.jar annotate app.jar -o app-annotated.jar",
      "  java -jar escapade.jar annotate target/classes -o target/classes"
    })
final class AnnotateCommand implements Callable<Integer> {
  @Spec private @Nullable CommandSpec spec;

  @Parameters(index = "0", paramLabel = "IN", description = "A jar or class folder.")
  private @Nullable Path in;

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "OUT",
      description = "The jar or folder to write; it may be IN.")
  private @Nullable Path out;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public Integer call() throws CommandException {
    CommandSpec command = Objects.requireNonNull(spec);
    try {
      Annotator.Report report =
          Annotator.annotate(
              Objects.requireNonNull(in),
              Objects.requireNonNull(out),
              Console.progress(command, 0, "classes"));
      report.skipped().forEach(skipped -> Console.warn(command, "not annotated: " + skipped));
      if (json) {
        Console.printJson(command, report);
      } else {
        Console.print(command, List.of(report.summary()));
      }
      return ExitCode.OK;
    } catch (IOException | InvalidPathException e) {
      throw Console.failure(e);
    }
  }
}
