package dev.escapade.agent.cli;

import dev.escapade.agent.control.CommandException;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.alias.Aliases;
import dev.escapade.analysis.archive.Program;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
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
    name = "aliases",
    description =
        "Shows, for each line of a method, which references may name one object, and their classes.",
    footer = {
      "  java -jar escapade.jar aliases app.jar 'com.acme.Cart#total'",
      "  java -jar escapade.jar aliases app.jar 'Cart#add' --entry 'Main#main'"
    })
final class AliasesCommand implements Callable<Integer> {
  private static final int MAX_DEPTH = 8;

  @Spec private @Nullable CommandSpec spec;
  @Mixin private Input input = new Input();

  @Option(
      names = "--entry",
      paramLabel = "CLASS#METHOD",
      description = "Take the arguments from the calls that this method leads to.")
  private @Nullable String entry;

  @Option(
      names = "--depth",
      paramLabel = "N",
      description = "The most fields in a reference, from 0 to 8; by default 2.")
  private int depth = 2;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public Integer call() throws CommandException, IOException {
    String subject = Objects.requireNonNullElse(input.subject(), "");
    if (!subject.contains("#")) {
      throw input.usage("name a method, as CLASS#METHOD");
    } else if (depth < 0 || depth > MAX_DEPTH) {
      throw input.usage("--depth is from 0 to " + MAX_DEPTH + ", not " + depth);
    }
    try (Program program = input.open()) {
      List<MethodInfo> entries = entry == null ? List.of() : Input.select(program, entry);
      if (entries.size() > 1) {
        throw new CommandException(
            "--entry may be any of "
                + entries.stream().map(Names::of).collect(Collectors.joining(", ")));
      }
      Graphs graphs = new Graphs();
      List<Aliases> results =
          input.methods(program).stream()
              .map(
                  method ->
                      Aliases.of(
                          method, entries.isEmpty() ? method : entries.get(0), depth, graphs))
              .toList();
      CommandSpec command = Objects.requireNonNull(spec);
      if (json) {
        Console.printJson(
            command, new TreeMap<>(Map.of("version", 1, "methods", results)).descendingMap());
      } else {
        results.forEach(result -> Console.print(command, text(result)));
      }
      return ExitCode.OK;
    } catch (Refusal refusal) {
      throw new CommandException("cannot analyse " + subject + ": " + refusal.reason(), refusal);
    }
  }

  private static List<String> text(Aliases aliases) {
    List<String> text = new ArrayList<>(List.of(aliases.method()));
    for (Aliases.Line line : aliases.lines()) {
      text.add(
          "  line " + line.line() + (line.truncated() ? " (longer references are left out)" : ""));
      line.sets()
          .forEach(
              set ->
                  text.add(
                      "    {"
                          + String.join(", ", set.references())
                          + "}  "
                          + Names.withoutPackages(set.object())));
      line.types()
          .forEach(
              (reference, types) ->
                  text.add(
                      "    "
                          + reference
                          + ": "
                          + Names.withoutPackages(String.join(" | ", types))));
    }
    return text;
  }
}
