package dev.escapade.guards.link;

import dev.escapade.guards.LinkedRewrite;
import dev.escapade.guards.LinkedRewrite.Receivers;
import dev.escapade.guards.LinkedRewrite.Row;
import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.MethodHandle;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The receiver classes of one call. A race may lose a count, but never a class. */
final class Histogram {

  private static final MethodHandle RECORD =
      Internals.method(Histogram.class, "record", void.class, Object.class);

  private final AtomicBoolean open;
  private volatile Cell[] cells = {};
  private boolean overflowed;
  private int calls;

  private static final class Cell extends WeakReference<Class<?>> {
    int count = 1;

    Cell(Class<?> type) {
      super(type);
    }
  }

  Histogram(AtomicBoolean open) {
    this.open = open;
  }

  MethodHandle recorder() {
    return RECORD.bindTo(this);
  }

  void record(@Nullable Object receiver) {
    if (receiver == null || !open.get()) {
      return;
    }
    Class<?> type = receiver.getClass();
    for (Cell cell : cells) {
      if (cell.get() == type) {
        if (calls < LinkedRewrite.MAX_CALLS) {
          calls++;
          cell.count++;
        }
        return;
      }
    }
    if (!overflowed) {
      add(type);
    }
  }

  private synchronized void add(Class<?> type) {
    Cell[] known = cells;
    for (Cell cell : known) {
      if (cell.get() == type) {
        return;
      }
    }
    if (known.length == LinkedRewrite.MAX_RECEIVERS) {
      overflowed = true;
      return;
    }
    Cell[] more = Arrays.copyOf(known, known.length + 1);
    more[known.length] = new Cell(type);
    cells = more;
  }

  synchronized Receivers snapshot() {
    List<Row> rows = new ArrayList<>();
    for (Cell cell : cells) {
      Class<?> type = cell.get();
      if (type != null) {
        rows.add(new Row(type, cell.count));
      }
    }
    rows.sort(Comparator.comparingLong(Row::count).reversed());
    return new Receivers(List.copyOf(rows), !overflowed);
  }
}
