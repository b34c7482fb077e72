package dev.escapade.analysis.types;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Moves objects from cell to cell until nothing changes. */
final class Flows {
  private static final Cause CROWDED =
      new Cause("meets more objects in one variable than the analysis tells apart", null);

  private final Budget budget;
  private final BiConsumer<ClassContour, Cause> leak;
  private final Deque<Cell> changed = new ArrayDeque<>();
  private final Deque<Runnable> soon = new ArrayDeque<>();
  private final Deque<Runnable> last = new ArrayDeque<>();
  final Set<Object> crowded = new LinkedHashSet<>();
  long steps;

  /** Whether an object that has leaked is from then on followed only as an unknown one. */
  boolean coarse;

  /** Whether declared types filter the flows. The JVM does not enforce those of interfaces. */
  boolean typed = true;

  Flows(Budget budget, BiConsumer<ClassContour, Cause> leak) {
    this.budget = budget;
    this.leak = leak;
  }

  void add(Cell cell, ClassContour object) {
    steps++;
    if (cell.place == null || cell.contains(object) || (typed && !object.fits(cell.type))) {
      return;
    }
    if (object.site() != null
        && (cell.size() >= budget.width() || (coarse && object.leak != null))) {
      if (object.leak == null) {
        crowded.add(cell.place);
        leak.accept(object, CROWDED);
      }
      add(cell, ClassContour.UNKNOWN);
      return;
    }
    cell.append(object);
    if (!cell.queued) {
      cell.queued = true;
      changed.add(cell);
    }
  }

  /** Shows a watcher each object that a cell holds, now or later, once. */
  void watch(Cell cell, Consumer<ClassContour> watcher) {
    int shown = cell.shown;
    if (cell.place != null) {
      if (cell.watchers.isEmpty()) {
        cell.watchers = new ArrayList<>(2);
      }
      cell.watchers.add(watcher);
    }
    for (int i = 0; i < shown; i++) {
      watcher.accept(cell.get(i));
    }
  }

  void connect(Cell from, Cell to) {
    if (to.place != null) {
      watch(from, object -> add(to, object));
    }
  }

  /** Does something without deepening the stack. */
  void soon(Runnable task) {
    soon.add(task);
  }

  /** Does something once all else has settled, so that the rest has first call on the budget. */
  void last(Runnable task) {
    last.add(task);
  }

  /** Says whether the fixed point was reached within the budget. */
  boolean settle() {
    while (steps++ < budget.steps()) {
      if (!changed.isEmpty()) {
        show(changed.remove());
      } else if (!soon.isEmpty()) {
        soon.remove().run();
      } else if (!last.isEmpty()) {
        last.remove().run();
      } else {
        return true;
      }
    }
    return false;
  }

  private void show(Cell cell) {
    while (cell.shown < cell.size()) {
      ClassContour object = cell.get(cell.shown++);
      // A watcher that joins meanwhile has been shown this object already.
      for (int i = 0, count = cell.watchers.size(); i < count; i++) {
        cell.watchers.get(i).accept(object);
      }
    }
    cell.queued = false;
  }
}
