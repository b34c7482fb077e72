package dev.escapade.agent.explain;

import dev.escapade.reoptimizer.Decision;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** An explanation for a terminal. */
public final class ExplanationText {
  private ExplanationText() {}

  public static List<String> lines(Explanation explanation) {
    List<String> lines = new ArrayList<>();
    String method = "";
    for (Explanation.Site site : explanation.sites()) {
      if (!site.compiledIn().equals(method)) {
        method = site.compiledIn();
        lines.add(method);
      }
      describe(site, lines);
    }
    Explanation.Summary sum = explanation.summary();
    lines.add(
        String.format(
            Locale.ROOT,
            "Methods: %d analysed, %d rewritten. Allocations: %d removed, %d only on some paths, %d kept. Locks: %d removed, %d kept.",
            sum.methodsAnalysed(),
            sum.methodsRewritten(),
            sum.sitesRemoved(),
            sum.sitesPartial(),
            sum.sitesKept(),
            sum.locksElided(),
            sum.locksKept()));
    for (Explanation.Expectation expectation : explanation.expectations()) {
      lines.add(
          expectation.met()
              ? "OK: " + expectation.method() + " does not allocate"
              : "FAILED: "
                  + expectation.method()
                  + (expectation.allocations().isEmpty() ? " cannot be checked" : " allocates"));
      expectation.allocations().forEach(site -> describe(site, lines));
      expectation.unchecked().forEach(call -> lines.add("  not checked: " + call));
    }
    return lines;
  }

  private static void describe(Explanation.Site site, List<String> lines) {
    boolean lock = site.subject() == Decision.Subject.LOCK;
    Explanation.Step own = site.inlinedAt().isEmpty() ? site.place() : site.inlinedAt().get(0);
    String verdict =
        switch (site.verdict()) {
          case REMOVED -> "removed";
          case PARTIAL -> (lock ? "taken " : "allocated ") + site.reason();
          case KEPT ->
              "kept"
                  + (site.escapes() || site.reason().startsWith("it does not escape")
                      ? ""
                      : ", though it does not escape")
                  + ": "
                  + site.reason();
        };
    lines.add(
        "  line "
            + (own.line() < 0 ? "?" : own.line())
            + ": "
            + (lock ? "lock on " : "")
            + site.type()
            + " "
            + verdict);
    if (!site.inlinedAt().isEmpty()) {
      site.inlinedAt().stream().skip(1).forEach(call -> lines.add("      called  " + call));
      lines.add("      " + (lock ? "locked  " : "made    ") + site.place());
    }
    List<Explanation.Step> chain = site.chain();
    for (int i = 0; i < chain.size() && !chain.equals(List.of(site.place())); i++) {
      lines.add("      " + (i < chain.size() - 1 ? "through " : "at      ") + chain.get(i));
    }
  }
}
