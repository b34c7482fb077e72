package dev.escapade.agent.report;

import dev.escapade.agent.Snapshot;
import dev.escapade.agent.Snapshot.Event;
import dev.escapade.agent.Snapshot.Frame;
import dev.escapade.agent.Snapshot.GuardEvent;
import dev.escapade.agent.Snapshot.Site;
import dev.escapade.agent.options.Options;
import dev.escapade.reoptimizer.Decision.Subject;
import dev.escapade.reoptimizer.Decision.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A made-up report with something of every kind in it. */
public final class Samples {
  /** The JVM allows all of this in a name, but for the slash; a reason may hold that too. */
  static final String HOSTILE =
      "</script><img src=x onerror=\"window.hit=1\"><!--/*DATA*/$1\\é\u001b[2J";

  private Samples() {}

  public static Report report() {
    return report(List.of());
  }

  static Report report(List<Site> more) {
    List<Frame> chain =
        List.of(new Frame("shop.Cart", "add", 20), new Frame("shop.Audit", "record", 7));
    List<Site> sites = new ArrayList<>(more);
    sites.add(
        new Site(
            "shop.Cart",
            "add",
            19,
            "shop.Line",
            Verdict.KEPT,
            "stored in a static field",
            Subject.ALLOCATION,
            chain,
            "shop.Cart#add",
            2_000_000L,
            2_100_000L));
    sites.add(
        new Site(
            "shop.Money",
            "plus",
            11,
            "shop.Money",
            Verdict.REMOVED,
            "does not escape",
            Subject.ALLOCATION,
            List.of(),
            "shop.Cart#total",
            90_000_000L,
            0L));
    sites.add(
        new Site(
            "shop.Text",
            "join",
            -1,
            "java.lang.StringBuffer",
            Verdict.PARTIAL,
            "escapes on one path",
            Subject.LOCK,
            List.of(),
            "shop.Text#join",
            null,
            null));
    Snapshot snapshot =
        new Snapshot(
            new Snapshot.Summary(
                1,
                2,
                3,
                4,
                5,
                6,
                7,
                8,
                9,
                10,
                11,
                1_200_000_000,
                1_300_000_000,
                14,
                15,
                16,
                17_000_000,
                Map.of("jni", 18L),
                19,
                20),
            sites,
            List.of("shop.Cart#total"),
            List.of(
                new Event(3000, Event.Kind.REWRITE, "shop.Cart#total", "1 site"),
                new Event(5000, Event.Kind.REVERT, "shop.Text#join", "no gain")),
            List.of(new GuardEvent(4000, "jni", "libshop.so", 2)),
            List.of(new Snapshot.Refused("shop.Big#run", "too large")));
    return Report.of(
        snapshot,
        new Report.Run(42, "shop.Main", "17.0.1", Options.Mode.ADAPTIVE, false, 1000, 6000, null),
        List.of(
            new Report.Sample(2000, 92_000_000),
            new Report.Sample(4000, 2_100_000),
            new Report.Sample(6000, 2_000_000)));
  }

  static Site site(String name) {
    return new Site(
        name,
        name,
        1,
        name,
        Verdict.KEPT,
        name,
        Subject.ALLOCATION,
        List.of(new Frame(name, name, 1)),
        name,
        null,
        null);
  }
}
