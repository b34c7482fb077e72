package dev.escapade.agent.controller;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Checks in every window that rewrites still have the effect that they were made for.
 *
 * <p>Samples do not show throughput, so neither a rate nor a share proves anything alone: a faster
 * program allocates more at the sites that remain, and a site's share grows when others go. A
 * rewrite has failed only if its sites hold up by both measures, twice running. It is then probed
 * afresh, because the receivers may have changed, and reverted if that fails too.
 */
final class Trials {
  private static final double FAILED_RATE = 0.4;
  private static final double FAILED_SHARE = 0.6;
  private static final int MIN_SAMPLES = 5;
  private static final int WINDOWS_TO_FAIL = 2;

  /**
   * Where there is a reference to compare with, this much of it coming back means that the load has
   * shifted.
   */
  private static final double RETURNED_RATE = 0.25;

  private static final class Trial {
    final Set<Ledger.Place> places = new HashSet<>();

    final Set<Ledger.Place> others = new HashSet<>();
    double rate;
    double share;
    double lowest = Double.MAX_VALUE;
    int failedWindows;
    boolean retried;
  }

  private final Session session;
  private final Studies studies;
  private final LongFrames longFrames;
  private final Map<MethodKey, Trial> trials = new HashMap<>();

  Trials(Session session, Studies studies, LongFrames longFrames) {
    this.longFrames = longFrames;
    this.session = session;
    this.studies = studies;
  }

  /** Notes the samples that a method is being rewritten for, out of all in a window. */
  void begin(MethodKey method, List<Trace> targets, List<Trace> window) {
    Trial trial = trials.computeIfAbsent(method, key -> new Trial());
    for (Trace trace : targets) {
      trial.places.add(trace.place());
    }
    window.stream()
        .filter(trace -> trace.indexOf(method) >= 0)
        .map(Trace::place)
        .forEach(trial.others::add);
    trial.others.removeAll(trial.places);
    double rate = Trace.weightOf(targets);
    if (rate > 0) {
      trial.rate = trial.retried ? rate : trial.rate + rate;
      trial.share = rate / Trace.weightOf(window);
    }
    trial.lowest = Double.MAX_VALUE;
    trial.failedWindows = 0;
  }

  /**
   * Judges all rewrites by a window, and returns whether one is in doubt, so that the next is due
   * soon.
   */
  boolean check(List<Trace> allocations, Phase phase) {
    double total = Trace.weightOf(allocations);
    double saved = 0;
    boolean doubt = false;
    trials.keySet().removeIf(method -> session.graph.of(method) == null);
    for (Map.Entry<MethodKey, Trial> each : trials.entrySet()) {
      Installed installed = session.graph.of(each.getKey());
      Trial trial = each.getValue();
      if (installed == null || trial.rate == 0) {
        continue;
      }
      List<Trace> left =
          allocations.stream().filter(trace -> isLeftOver(trace, installed, trial)).toList();
      double rate = Trace.weightOf(left);
      saved += installed.wasEntered() ? Math.max(0, trial.rate - rate) : 0;
      boolean unhelped =
          rate >= FAILED_RATE * trial.rate && rate >= FAILED_SHARE * trial.share * total;
      boolean returned = trial.lowest < RETURNED_RATE * rate && rate >= RETURNED_RATE * trial.rate;
      boolean pressing = phase != Phase.RESTRAINED || rate >= phase.minShare * total;
      if ((unhelped || returned)
          && pressing
          && left.stream().mapToInt(Trace::count).sum() >= MIN_SAMPLES) {
        doubt = true;
        if (++trial.failedWindows >= WINDOWS_TO_FAIL) {
          fail(installed, trial, unhelped);
        }
      } else {
        trial.failedWindows = 0;
        trial.lowest = Math.min(trial.lowest, rate);
        trial.retried &= rate >= RETURNED_RATE * trial.rate;
      }
    }
    session.ledger.saving(saved);
    return doubt;
  }

  /**
   * Whether a sample counts against a rewrite: a targeted object that is still made, or one that
   * the new code makes and the old did not, since the JIT may have removed it from the smaller
   * methods.
   */
  private static boolean isLeftOver(Trace trace, Installed installed, Trial trial) {
    int index = trace.indexOf(installed.method);
    if (index < 0 || trial.others.contains(trace.place())) {
      return false;
    }
    if (trial.places.contains(trace.place())) {
      return trace.matching(index, installed.findings).stream().allMatch(Finding::gains);
    }
    return trace.steps().subList(0, index).stream().allMatch(step -> step.key() == null);
  }

  private void fail(Installed installed, Trial trial, boolean unhelped) {
    trial.failedWindows = 0;
    trial.lowest = Double.MAX_VALUE;
    if (installed.wasEntered() && !trial.retried && !installed.profile.seen().isEmpty()) {
      trial.retried = true;
      studies.doubt(installed.method);
      session.ledger.reanalysed(installed.method, "its sites still allocate");
    } else if (unhelped && !longFrames.pins(installed.method.owner())) {
      studies.dismiss(installed.method);
      session.installer.remove(
          installed,
          installed.wasEntered()
              ? "it did not reduce allocation"
              : "the method is not entered again");
    }
  }
}
