package dev.escapade.analysis.locality;

import dev.escapade.analysis.types.Activity;
import dev.escapade.analysis.types.Call;
import dev.escapade.analysis.types.ClassContour;
import dev.escapade.analysis.types.MethodContour;
import dev.escapade.analysis.types.Moment;
import dev.escapade.analysis.types.Site;
import dev.escapade.analysis.types.TypeInference;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Which activities run each method contour, and how often. */
final class Execution {
  /** The threads of an activity that stands for many, and the calls of a recursive method. */
  private static final double MANY = 10;

  private static final double MAX_FREQUENCY = 1e9;

  private final List<MethodContour> contours;
  private final List<Activity> activities;
  private final long[] runBy;
  private final float[][] frequencies;
  private final int[][] callees;
  private final float[][] weights;

  /** For each contour, its only caller, if that calls it at most once in each of its own runs. */
  private final @Nullable MethodContour[] onlyCaller;

  Execution(TypeInference inference) {
    contours = inference.methodContours();
    activities = inference.activities();
    runBy = new long[contours.size()];
    callees = new int[contours.size()][];
    weights = new float[contours.size()][];
    onlyCaller = new MethodContour[contours.size()];
    boolean[] called = new boolean[contours.size()];
    contours.forEach(contour -> readCalls(contour, called));
    frequencies = new float[activities.size()][];
    activities.forEach(activity -> frequencies[activity.id()] = run(activity));
  }

  private void readCalls(MethodContour caller, boolean[] called) {
    int count = caller.initializers().size();
    for (Call call : caller.calls()) {
      count += call.targets().size();
    }
    int[] ids = new int[count];
    float[] shares = new float[count];
    int next = 0;
    for (Call call : caller.calls()) {
      Moment moment = call.statement().moment();
      for (MethodContour target : call.targets()) {
        onlyCaller[target.id()] = called[target.id()] || moment.repeats() ? null : caller;
        called[target.id()] = true;
        ids[next] = target.id();
        shares[next++] = (float) (moment.frequency() / call.targets().size());
      }
    }
    for (MethodContour initializer : caller.initializers()) {
      ids[next++] = initializer.id();
    }
    callees[caller.id()] = ids;
    weights[caller.id()] = shares;
  }

  private float[] run(Activity activity) {
    boolean[] recursive = new boolean[contours.size()];
    int[] order = postorder(activity, recursive);
    float[] frequency = new float[contours.size()];
    boolean[] done = new boolean[contours.size()];
    frequency[activity.root().id()] = (float) (isMany(activity) ? MANY : 1);
    for (int i = order.length - 1; i >= 0; i--) {
      int id = order[i];
      double own = isInitializer(contours.get(id)) ? 1 : frequency[id] * (recursive[id] ? MANY : 1);
      frequency[id] = (float) Math.min(own, MAX_FREQUENCY);
      done[id] = true;
      for (int k = 0; k < callees[id].length; k++) {
        if (!done[callees[id][k]]) {
          frequency[callees[id][k]] += frequency[id] * weights[id][k];
        }
      }
    }
    return frequency;
  }

  /** Marks the contours that an activity reaches, and those that call themselves. */
  private int[] postorder(Activity activity, boolean[] recursive) {
    long bit = 1L << activity.id();
    int[] order = new int[contours.size()];
    int[] stack = new int[contours.size()];
    int[] next = new int[contours.size()];
    boolean[] active = new boolean[contours.size()];
    int count = 0;
    int top = 0;
    stack[0] = activity.root().id();
    runBy[stack[0]] |= bit;
    while (top >= 0) {
      int id = stack[top];
      active[id] = next[id] < callees[id].length;
      if (active[id]) {
        int callee = callees[id][next[id]++];
        recursive[callee] |= active[callee];
        if ((runBy[callee] & bit) == 0) {
          runBy[callee] |= bit;
          stack[++top] = callee;
        }
      } else {
        order[count++] = id;
        top--;
      }
    }
    return Arrays.copyOf(order, count);
  }

  private static boolean isInitializer(MethodContour contour) {
    MethodInfo method = contour.template().method();
    return method != null && method.name().equals("<clinit>") && !contour.template().isBridge();
  }

  /** The activities that may run a contour, one bit each. */
  long runBy(MethodContour contour) {
    return runBy[contour.id()];
  }

  double frequency(int activity, MethodContour contour) {
    return frequencies[activity][contour.id()];
  }

  /** Whether an activity may stand for more than one thread. A no is proved. */
  boolean isMany(Activity activity) {
    Activity at = activity;
    // Each step goes to the activity that makes the thread, so a longer chain is a cycle.
    for (int i = 0; i < activities.size(); i++) {
      ClassContour thread = at.thread();
      Site site = thread == null ? null : thread.site();
      if (thread == null || site == null) {
        return at.kind() != Activity.Kind.MAIN;
      }
      MethodContour origin =
          thread.makers().size() > 1 || site.moment().repeats()
              ? null
              : origin(thread.makers().get(0));
      if (origin == null || isInitializer(origin)) {
        return origin == null;
      }
      at = activities.stream().filter(each -> each.root().equals(origin)).findAny().orElseThrow();
    }
    return true;
  }

  /** The root or class initialiser whose every run leads to at most one run of a contour. */
  private @Nullable MethodContour origin(MethodContour contour) {
    MethodContour at = contour;
    for (int i = 0; at != null && i < contours.size(); i++) {
      if (at.template().method() == null || isInitializer(at)) {
        return at;
      }
      at = onlyCaller[at.id()];
    }
    return null;
  }
}
