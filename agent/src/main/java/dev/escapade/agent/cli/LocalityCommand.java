package dev.escapade.agent.cli;

import dev.escapade.agent.control.CommandException;
import dev.escapade.agent.locality.LocalityDiagram;
import dev.escapade.agent.locality.LocalityText;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.archive.Program;
import dev.escapade.analysis.locality.Locality;
import dev.escapade.analysis.locality.LocalityAnalysis;
import dev.escapade.analysis.types.Budget;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "locality",
    description =
        "Says which threads use the objects of each allocation site, and places both on nodes.",
    footer = {
      "  java -jar escapade.jar locality app.jar --main com.acme.Server",
      "  java -jar escapade.jar locality app.jar Cart --main Server --nodes 4 --dot | dot -Tsvg > cart.svg"
    })
final class LocalityCommand implements Callable<Integer> {
  @Spec private @Nullable CommandSpec spec;

  @Mixin private Input input = new Input();

  @Option(
      names = "--main",
      required = true,
      paramLabel = "CLASS",
      description = "The class whose main method starts the program.")
  private String main = "";

  @Option(
      names = "--nodes",
      paramLabel = "N",
      description = "The number of nodes to place activities and objects on; 2 by default.")
  private int nodes = 2;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Option(names = "--dot", description = "Print DOT, for Graphviz.")
  private boolean dot;

  @Override
  public Integer call() throws CommandException, IOException {
    CommandSpec command = Objects.requireNonNull(spec);
    if (nodes < 1) {
      throw input.usage("--nodes is at least 1, not " + nodes);
    } else if (json && dot) {
      throw input.usage("give --json or --dot, not both");
    }
    try (Program program = input.open()) {
      List<MethodInfo> shown = input.methods(program);
      Locality locality =
          only(
              shown, LocalityAnalysis.of(entry(program), program.classes(), nodes, Budget.PROGRAM));
      if (json) {
        Console.printJson(command, locality);
      } else {
        Console.print(
            command, dot ? LocalityDiagram.of(locality).dot() : LocalityText.lines(locality));
      }
      List<String> problems = Input.unreadable(program);
      problems.forEach(problem -> Console.warn(command, problem));
      return problems.isEmpty() && locality.summary().finished() ? ExitCode.OK : ExitCode.SOFTWARE;
    } catch (Refusal refusal) {
      throw new CommandException("cannot analyse " + main + ": " + refusal.reason(), refusal);
    }
  }

  /** The method that the launcher of Java 25 would choose. */
  private MethodInfo entry(Program program) throws CommandException {
    ClassInfo type = Input.findClass(program, main);
    for (String descriptor : List.of("([Ljava/lang/String;)V", "()V")) {
      MethodInfo method = Hierarchy.resolveMethod(type, type.name(), "main", descriptor);
      if (method != null && method.hasCode() && (method.isStatic() || method.owner().same(type))) {
        return method;
      }
    }
    throw new CommandException(Names.of(type) + " has no main method");
  }

  private static Locality only(List<MethodInfo> methods, Locality all) {
    Set<String> names = methods.stream().map(Names::of).collect(Collectors.toSet());
    return new Locality(
        all.version(),
        all.nodes(),
        all.summary(),
        all.activities(),
        all.sites().stream()
            .filter(site -> names.contains(site.className() + "#" + site.method()))
            .toList(),
        all.imprecision());
  }
}
