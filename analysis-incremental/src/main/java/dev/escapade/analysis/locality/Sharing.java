package dev.escapade.analysis.locality;

import dev.escapade.analysis.types.Activity;
import dev.escapade.analysis.types.Cause;
import dev.escapade.analysis.types.Cell;
import dev.escapade.analysis.types.ClassContour;
import dev.escapade.analysis.types.Site;
import dev.escapade.analysis.types.TypeInference;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Proves objects confined to one thread. An object gets to another thread only through a static
 * field, a thread object or code that is not analysed. If none of these leads to it, it stays with
 * the thread that made it, however many threads its activity stands for. If one of the first two
 * does, it is confined only when a single activity uses it, and that is a single thread.
 */
final class Sharing {
  private final boolean finished;
  private final List<Activity> activities;
  private final Execution execution;
  private final Set<ClassContour> published = new HashSet<>();

  /** A verdict on one class contour. */
  record Finding(boolean confined, String reason) {}

  Sharing(TypeInference inference, Execution execution) {
    this.finished = inference.isFinished();
    this.activities = inference.activities();
    this.execution = execution;
    Deque<ClassContour> work = new ArrayDeque<>();
    inference.statics().forEach(field -> work.addAll(field.objects()));
    inference.classContours().stream().filter(Sharing::isThread).forEach(work::add);
    published.addAll(work);
    while (!work.isEmpty()) {
      for (Cell field : work.remove().fields()) {
        field.objects().stream().filter(published::add).forEach(work::add);
      }
    }
  }

  private static boolean isThread(ClassContour object) {
    Site site = object.site();
    return site != null && site.isThread();
  }

  Finding of(ClassContour object, long users) {
    Cause leak = object.leak();
    if (!finished) {
      return new Finding(false, "the analysis ran out of steps");
    } else if (isThread(object)) {
      return new Finding(false, "it is a thread");
    } else if (leak != null) {
      return new Finding(false, leak.toString());
    } else if (!published.contains(object)) {
      return new Finding(true, "no static field, thread or task leads to it");
    } else if (Long.bitCount(users) != 1) {
      return new Finding(false, "several activities use it");
    }
    return execution.isMany(activities.get(Long.numberOfTrailingZeros(users)))
        ? new Finding(false, "other threads can reach it, and its activity stands for many")
        : new Finding(true, "only one thread uses it");
  }
}
