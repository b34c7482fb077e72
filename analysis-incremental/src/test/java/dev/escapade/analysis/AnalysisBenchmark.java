package dev.escapade.analysis;

import com.google.common.collect.ImmutableList;
import dev.escapade.analysis.annotation.Producer;
import dev.escapade.analysis.escape.Survey;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.pointsto.PointsToAnalysis;
import dev.escapade.analysis.world.MethodInfo;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.commons.math3.complex.Complex;

/**
 * Prints the figures of docs/annotations.md. Times are CPU time of fresh analyses: one run of the
 * reference, after the others have warmed the JVM, and the best of three of the rest.
 */
public final class AnalysisBenchmark {
  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();
  private static final int RUNS = 3;
  private static final int CHANGES = 100;

  private AnalysisBenchmark() {}

  public static void main(String[] arguments) throws IOException {
    measure("Guava", Samples.classesBeside(ImmutableList.class, ""));
    measure("H2", Samples.classesBeside(org.h2.Driver.class, ""));
    measure("Commons Math", Samples.classesBeside(Complex.class, ""));
  }

  private static void measure(String name, Map<String, byte[]> plain) {
    Map<String, byte[]> annotated = new TreeMap<>(plain);
    annotated.replaceAll((file, bytes) -> Producer.annotate(bytes));
    System.out.printf(
        "%s: %d classes grow by %.2f%%%n",
        name, plain.size(), 100.0 * size(annotated) / size(plain) - 100);

    Set<String> captured = new TreeSet<>();

    double unannotated = best(RUNS, () -> new Survey(plain).run(false));
    double trusting = best(RUNS, () -> new Survey(annotated).run(false));
    double verifying = best(RUNS, () -> new Survey(annotated).run(true));
    double reference = best(1, () -> captured.addAll(reference(plain)));
    Survey survey = new Survey(annotated).run(false);
    Set<String> bound = survey.sites();
    long common = captured.stream().filter(bound::contains).count();
    System.out.printf(
        "  sites: reference %d, load-time %d of them (%.1f%%) and %d others%n",
        captured.size(), common, 100.0 * common / captured.size(), bound.size() - common);
    System.out.printf(
        "  ms: reference %.0f, unannotated %.0f, annotated %.0f (%.1f%% of the reference, %.0f%% saved), verifying every class too %.0f%n",
        reference,
        unannotated,
        trusting,
        100 * trusting / reference,
        100 - 100 * trusting / unannotated,
        verifying);

    List<String> names = new ArrayList<>(plain.keySet());
    Collections.shuffle(names, new Random(1));
    double[] shares = new double[CHANGES];
    for (int i = 0; i < CHANGES; i++) {
      String changed = names.get(i);
      annotated.put(changed, Producer.annotate(Survey.leaking(plain.get(changed))));
      shares[i] = 100 * best(1, () -> survey.change(changed, annotated.get(changed))) / trusting;
      if (i % 50 == 49 && !survey.sites().equals(new Survey(annotated).run(false).sites())) {
        throw new AssertionError("reanalysis differs from a full run");
      }
    }
    Arrays.sort(shares);
    System.out.printf(
        "  reanalysis after one of %d changes, as a share of a full run: median %.2f%%, mean %.2f%%, worst %.1f%%, %d over 5%%; equal to it%n",
        CHANGES,
        shares[CHANGES / 2],
        Arrays.stream(shares).average().orElseThrow(),
        shares[CHANGES - 1],
        Arrays.stream(shares).filter(share -> share > 5).count());
  }

  private static Set<String> reference(Map<String, byte[]> files) {
    PointsToAnalysis analysis = new PointsToAnalysis(new Graphs());
    Set<String> sites = new HashSet<>();
    for (MethodInfo method : new Survey(files).methods()) {
      analysis.captured(method).forEach(index -> sites.add(method + "@" + index));
    }
    return sites;
  }

  private static long size(Map<String, byte[]> files) {
    return files.values().stream().mapToLong(bytes -> bytes.length).sum();
  }

  private static double best(int runs, Runnable work) {
    long best = Long.MAX_VALUE;
    for (int run = 0; run < runs; run++) {
      long start = THREADS.getCurrentThreadCpuTime();
      work.run();
      best = Math.min(best, THREADS.getCurrentThreadCpuTime() - start);
    }
    return best / 1e6;
  }
}
