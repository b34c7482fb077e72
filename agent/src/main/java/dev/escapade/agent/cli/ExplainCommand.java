package dev.escapade.agent.cli;

import dev.escapade.agent.OwnCompilation;
import dev.escapade.agent.control.CommandException;
import dev.escapade.agent.explain.Explainer;
import dev.escapade.agent.explain.Explanation;
import dev.escapade.agent.explain.ExplanationText;
import dev.escapade.agent.options.OptionException;
import dev.escapade.agent.options.TypeFiles;
import dev.escapade.analysis.archive.Program;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.text.TypeLabel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "explain",
    description = "Says what the eager mode does with each allocation and lock, and why.",
    footer = {
      "  java -jar escapade.jar explain app.jar 'com.acme.Cart#total' -cp 'lib/*'",
      "  java -jar escapade.jar explain app.jar --expect-no-allocation 'Cart#total'"
    })
final class ExplainCommand implements Callable<Integer> {
  private static final int MANY_METHODS = 2_000;
  private static final int FEW_CORES = 4;

  @Spec private @Nullable CommandSpec spec;
  @Mixin private Input input = new Input();

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Option(
      names = "--points-to",
      description = "Also follow objects through fields, to tell whether they escape. Slower.")
  private boolean pointsTo;

  @Option(
      names = "--expect-no-allocation",
      paramLabel = "CLASS#METHOD",
      description =
          "Exit 1 if this method, or one that it calls, still allocates. May be repeated.")
  private List<String> expected = new ArrayList<>();

  @Option(
      names = "--types",
      paramLabel = "FILE",
      description = "A label for strings, as for the agent's types=FILE. May be repeated.")
  private List<Path> types = new ArrayList<>();

  @Override
  public Integer call() throws CommandException, IOException, OptionException {
    CommandSpec command = Objects.requireNonNull(spec);
    List<TypeLabel> labels = TypeFiles.read(types);
    try (Program program = input.open()) {
      List<MethodInfo> checked = new ArrayList<>();
      for (String method : expected) {
        checked.addAll(Input.select(program, method));
      }
      boolean unnamed = input.subject() == null;
      List<MethodInfo> methods =
          unnamed && !expected.isEmpty()
              ? checked.stream().distinct().toList()
              : input.methods(program);
      if (methods.size() > MANY_METHODS
          && Runtime.getRuntime().availableProcessors() <= FEW_CORES) {
        OwnCompilation.limitToC1InCommand();
      }
      Explanation explanation =
          new Explainer(program, pointsTo, labels)
              .explain(
                  methods,
                  checked,
                  unnamed && expected.isEmpty() ? Input.unreadable(program) : List.of(),
                  Console.progress(command, methods.size(), "methods"));
      if (json) {
        Console.printJson(command, explanation);
      } else {
        Console.print(command, ExplanationText.lines(explanation));
      }
      explanation.problems().forEach(problem -> Console.warn(command, problem));
      return explanation.problems().isEmpty()
              && explanation.expectations().stream().allMatch(Explanation.Expectation::met)
          ? ExitCode.OK
          : ExitCode.SOFTWARE;
    }
  }
}
