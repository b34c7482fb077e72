package dev.escapade.reoptimizer;

import dev.escapade.analysis.ir.Checker;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Printer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.reoptimizer.text.UserLabels;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What the user may change about the optimiser.
 *
 * @param disabled names from {@link #PASSES}
 * @param dump receives a title and a text for the IR after each pass and for the final bytecode;
 *     the IR is also checked after each pass when this is set
 * @param inlinable whether code may be copied out of a class, and its objects removed
 * @param labels the user's own stand-ins for strings
 */
public record Settings(
    Set<String> disabled,
    @Nullable BiConsumer<String, String> dump,
    Predicate<ClassInfo> inlinable,
    UserLabels labels) {
  /** The optimisations that can be turned off. */
  public static final List<String> PASSES =
      List.of(
          "inline",
          "inline-jdk",
          "scalar",
          "locks",
          "boxes",
          "lambdas",
          "arrays",
          "unroll",
          "streams",
          "substrings",
          "concat",
          "variants",
          "inference");

  public static final Settings DEFAULT = new Settings(Set.of(), null, type -> true);

  public Settings(
      Set<String> disabled,
      @Nullable BiConsumer<String, String> dump,
      Predicate<ClassInfo> inlinable) {
    this(disabled, dump, inlinable, UserLabels.NONE);
  }

  public Settings withLabels(UserLabels others) {
    return new Settings(disabled, dump, inlinable, others);
  }

  /** Dumps and checks the graph after a step, if dumps are on. */
  public void trace(String step, Graph graph) {
    if (dump != null) {
      dump.accept(graph.method() + " after " + step, Printer.print(graph));
      Checker.check(graph);
    }
  }

  public boolean enabled(String pass) {
    return !disabled.contains(pass);
  }
}
