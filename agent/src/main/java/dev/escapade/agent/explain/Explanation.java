package dev.escapade.agent.explain;

import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Names;
import dev.escapade.reoptimizer.Decision;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The result of {@code explain}. Its JSON is these records, so add components but never rename one.
 *
 * @param problems classes that could not be read, labels that do not fit, and internal failures
 * @param expectations one for each method named by {@code --expect-no-allocation}
 */
public record Explanation(
    int version,
    Summary summary,
    List<Site> sites,
    List<String> problems,
    List<Expectation> expectations) {

  /** Counts. An inlined site counts once for each place that it is inlined at. */
  public record Summary(
      long methodsAnalysed,
      long methodsRewritten,
      long failures,
      long sitesRemoved,
      long sitesPartial,
      long sitesKept,
      long locksElided,
      long locksKept) {}

  /**
   * An allocation or lock, where it is written.
   *
   * @param escapes false if the object is proved not to outlive {@code compiledIn}
   * @param chain the calls that pass the object on, then the place that the reason is about
   * @param inlinedAt the calls that lead from {@code compiledIn} to the site, outermost first
   */
  public record Site(
      String className,
      String method,
      @Nullable String file,
      int line,
      String type,
      Decision.Verdict verdict,
      String reason,
      Decision.Subject subject,
      boolean escapes,
      List<Step> chain,
      String compiledIn,
      List<Step> inlinedAt) {

    static Site of(Decision decision, boolean escapes) {
      List<Step> calls = new ArrayList<>();
      Position root = decision.position();
      for (Position call = root.caller(); call != null; call = call.caller()) {
        calls.add(0, Step.of(call));
        root = call;
      }
      Step at = Step.of(decision.position());
      return new Site(
          at.className,
          at.method,
          at.file,
          at.line,
          decision.type(),
          decision.verdict(),
          decision.reason(),
          decision.subject(),
          escapes,
          steps(decision),
          Names.of(root.method()),
          calls);
    }

    /** The chain, with the calls that inlining has folded into its positions spelled out. */
    private static List<Step> steps(Decision decision) {
      Set<Position> shown = new HashSet<>();
      List<Step> steps = new ArrayList<>();
      for (Position position : decision.chain()) {
        int end = steps.size();
        steps.add(Step.of(position));
        shown.add(position);
        for (Position call = position.caller();
            call != null && shown.add(call);
            call = call.caller()) {
          steps.add(end, Step.of(call));
        }
      }
      return steps;
    }

    Step place() {
      return new Step(className, method, file, line);
    }
  }

  /** A source line; {@code line} is negative and {@code file} null where the class has none. */
  public record Step(String className, String method, @Nullable String file, int line) {
    static Step of(Position position) {
      ClassInfo type = position.context();
      return new Step(
          type.name().replace('/', '.'),
          position.method().name(),
          type.sourceFile(),
          position.line());
    }

    /** As in a stack trace, which IDEs turn into a link. */
    @Override
    public String toString() {
      return className
          + "."
          + method
          + "("
          + Objects.requireNonNullElse(file, "Unknown Source")
          + (line < 0 ? "" : ":" + line)
          + ")";
    }
  }

  /**
   * Whether a method and its callees are free of allocation.
   *
   * @param unchecked the calls and methods that could not be followed
   */
  public record Expectation(
      String method, boolean met, List<Site> allocations, List<String> unchecked) {}
}
