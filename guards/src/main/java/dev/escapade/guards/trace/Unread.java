package dev.escapade.guards.trace;

import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.MethodHandle;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * The throwables with a frame in a rewritten class whose trace may not have been read. HotSpot
 * looks up lines on the first read, and has none by then for a class that was retransformed. So
 * these are read just before that happens.
 */
final class Unread {
  private static final int STRIPES = 4;

  /** The most throwables per stripe. Beyond it, the younger half is forgotten: most are garbage. */
  private static final int LIMIT = 1 << 15;

  private static final MethodHandle READ =
      Internals.method(Throwable.class, "getOurStackTrace", StackTraceElement[].class);

  private final Histories histories;
  private final Stripe[] stripes = new Stripe[STRIPES];

  private static final class Stripe {
    private final List<WeakReference<Throwable>> tracked = new ArrayList<>();
    private int sweepAt = 256;

    synchronized void add(Throwable throwable) {
      if (tracked.size() >= sweepAt) {
        int kept = 0;
        for (int i = 0; i < tracked.size() && kept < LIMIT / 2; i++) {
          if (!tracked.get(i).refersTo(null)) {
            tracked.set(kept++, tracked.get(i));
          }
        }
        while (tracked.size() > kept) {
          tracked.remove(tracked.size() - 1);
        }
        sweepAt = Math.max(256, 2 * kept);
      }
      tracked.add(new WeakReference<>(throwable));
    }

    synchronized List<WeakReference<Throwable>> snapshot() {
      return new ArrayList<>(tracked);
    }
  }

  Unread(Histories histories) {
    this.histories = histories;
    Arrays.setAll(stripes, i -> new Stripe());
  }

  /** Runs for every throwable in the JVM, right after it has taken its trace. */
  void filled(Throwable throwable) {
    boolean track = false;
    Backtrace frames = new Backtrace(throwable);
    for (Class<?> type = frames.advance(); type != null; type = frames.advance()) {
      History history = histories.find(type);
      if (history != null && history.isTracked()) {
        if (history.isFading(frames.version())) {
          read(throwable);
          return;
        }
        track = true;
      }
    }
    if (track) {
      track(throwable);
    }
  }

  void track(Throwable throwable) {
    stripes[System.identityHashCode(Thread.currentThread()) & (STRIPES - 1)].add(throwable);
  }

  /** Reads the trace of every tracked throwable that has a frame in this class. */
  void readAll(Class<?> changing) {
    for (Stripe stripe : stripes) {
      for (WeakReference<Throwable> reference : stripe.snapshot()) {
        Throwable throwable = reference.get();
        if (throwable != null && passesThrough(throwable, changing)) {
          read(throwable);
          reference.clear();
        }
      }
    }
  }

  private static boolean passesThrough(Throwable throwable, Class<?> changing) {
    Backtrace frames = new Backtrace(throwable);
    for (Class<?> type = frames.advance(); type != null; type = frames.advance()) {
      if (type == changing) {
        return true;
      }
    }
    return false;
  }

  /** Makes a throwable look up and keep its trace, without running a subclass's code. */
  static void read(Throwable throwable) {
    try {
      Objects.requireNonNull((StackTraceElement[]) READ.invokeExact(throwable));
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }
}
