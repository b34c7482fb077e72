package dev.escapade.agent.cli;

import dev.escapade.agent.control.CommandException;
import dev.escapade.agent.graph.Diagram;
import dev.escapade.agent.graph.Diagrams;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.archive.Program;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.view.CallGraph;
import dev.escapade.analysis.world.MethodInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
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
    name = "graph",
    description = "Prints a method's SSA form, the interprocedural view or the call graph, as DOT.",
    footer = {
      "  java -jar escapade.jar graph app.jar 'Cart#total' | dot -Tsvg > total.svg",
      "  java -jar escapade.jar graph app.jar --view calls --entry 'Main#main'"
    })
final class GraphCommand implements Callable<Integer> {
  @Spec private @Nullable CommandSpec spec;
  @Mixin private Input input = new Input();

  @Option(
      names = "--view",
      paramLabel = "VIEW",
      description = "ssa, interprocedural or calls. By default ssa for a method, else calls.")
  private @Nullable String view;

  @Option(
      names = "--entry",
      paramLabel = "CLASS#METHOD",
      description = "Where the program starts; by default every public method. May be repeated.")
  private List<String> entries = new ArrayList<>();

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public Integer call() throws CommandException, IOException {
    CommandSpec command = Objects.requireNonNull(spec);
    String subject = Objects.requireNonNullElse(input.subject(), "");
    String chosen =
        view != null ? view.toLowerCase(Locale.ROOT) : subject.contains("#") ? "ssa" : "calls";
    if (!List.of("ssa", "interprocedural", "calls").contains(chosen)) {
      throw input.usage("--view is ssa, interprocedural or calls, not " + chosen);
    } else if (chosen.equals("ssa") && subject.isEmpty()) {
      throw input.usage("--view ssa needs a class or method");
    }
    try (Program program = input.open()) {
      List<MethodInfo> methods = input.methods(program);
      Graphs graphs = new Graphs();
      Diagram diagram =
          switch (chosen) {
            case "ssa" -> Diagrams.ssa(methods, graphs);
            case "calls" -> Diagrams.calls(methods, calls(program, graphs), graphs);
            default -> Diagrams.interprocedural(methods, calls(program, graphs), graphs);
          };
      if (json) {
        Console.printJson(command, diagram);
      } else {
        Console.print(command, diagram.dot());
      }
      List<String> problems = chosen.equals("ssa") ? List.of() : Input.unreadable(program);
      problems.forEach(problem -> Console.warn(command, problem));
      return problems.isEmpty() ? ExitCode.OK : ExitCode.SOFTWARE;
    } catch (Refusal refusal) {
      throw new CommandException("cannot draw " + subject + ": " + refusal.reason(), refusal);
    }
  }

  private CallGraph calls(Program program, Graphs graphs) throws CommandException {
    List<MethodInfo> starts = new ArrayList<>();
    for (String entry : entries) {
      starts.addAll(Input.select(program, entry));
    }
    return new CallGraph(program.classes(), starts, graphs);
  }
}
