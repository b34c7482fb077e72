package dev.escapade.guards.trace;

import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The {@link History} of every class that was rewritten or retransformed. Reading takes no lock.
 */
final class Histories {
  private static final History[] NONE = {};
  private static final MethodHandle LOADED =
      Internals.method(ClassLoader.class, "findLoadedClass0", Class.class, String.class);

  private static final Class<?> BUILT_IN = Internals.type("jdk.internal.loader.BuiltinClassLoader");
  private static final MethodHandle DEFINED =
      Internals.getter(ClassLoader.class, "classes", ArrayList.class);

  private final Map<String, History[]> byName = new ConcurrentHashMap<>();
  private final ReferenceQueue<ClassLoader> collected = new ReferenceQueue<>();

  /** Whether a class of this binary name, in any loader, has a history. */
  boolean knows(String name) {
    return byName.containsKey(name);
  }

  @Nullable History find(Class<?> type) {
    return knows(type.getName()) ? find(Internals.loaderOf(type), type.getName()) : null;
  }

  @Nullable History find(@Nullable ClassLoader loader, String name) {
    for (History history : byName.getOrDefault(name, NONE)) {
      if (history.isIn(loader)) {
        return history;
      }
    }
    return null;
  }

  /** The history of a class, begun now if it has none. */
  synchronized History of(@Nullable ClassLoader loader, String name) {
    for (Reference<?> dead = collected.poll(); dead != null; dead = collected.poll()) {
      remove((History) dead);
    }
    History history = find(loader, name);
    if (history == null) {
      history = new History(loader, name, isLoaded(loader, name), collected);
      History[] known = byName.getOrDefault(name, NONE);
      History[] more = Arrays.copyOf(known, known.length + 1);
      more[known.length] = history;
      byName.put(name, more);
    }
    return history;
  }

  private void remove(History dead) {
    List<History> rest = new ArrayList<>(List.of(byName.getOrDefault(dead.name(), NONE)));
    rest.remove(dead);
    if (rest.isEmpty()) {
      byName.remove(dead.name());
    } else {
      byName.put(dead.name(), rest.toArray(NONE));
    }
  }

  private static boolean isLoaded(@Nullable ClassLoader loader, String name) {
    try {
      // Asking a built-in loader would load the class from a class-data-sharing archive, perhaps
      // a second time while the first is being transformed.
      if (BUILT_IN.isInstance(loader)) {
        ArrayList<?> defined = (ArrayList<?>) DEFINED.invokeExact(loader);
        synchronized (defined) {
          for (Object type : defined) {
            if (((Class<?>) type).getName().equals(name)) {
              return true;
            }
          }
        }
        return false;
      }
      return loader == null || (Class<?>) LOADED.invokeExact(loader, name) != null;
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }
}
