package dev.escapade.guards.event;

import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * A set that keeps no class alive. It takes much less memory than a {@link ClassValue}, and no lock
 * for a class that was asked about recently.
 */
final class WeakClassSet {
  private static final int RECENT = 512;

  private final Map<Class<?>, Boolean> all = new WeakHashMap<>();
  private final AtomicReferenceArray<@Nullable WeakReference<Class<?>>> recent =
      new AtomicReferenceArray<>(RECENT);

  boolean contains(Class<?> type) {
    int index = type.hashCode() & (RECENT - 1);
    WeakReference<Class<?>> known = recent.get(index);
    if (known != null && known.refersTo(type)) {
      return true;
    }
    synchronized (this) {
      if (!all.containsKey(type)) {
        return false;
      }
    }
    recent.set(index, new WeakReference<>(type));
    return true;
  }

  synchronized void add(Class<?> type) {
    all.put(type, true);
  }
}
