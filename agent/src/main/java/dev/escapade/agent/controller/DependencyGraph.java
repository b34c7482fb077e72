package dev.escapade.agent.controller;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The rewrites that are switched on, by the classes that they assume; and the methods whose
 * analysis a class that is yet to load could change. It takes no lock, so events may use it from
 * anywhere.
 */
final class DependencyGraph {
  private static final int MAX_WATCHES = 50_000;

  /** A class that has been rewritten at some time. */
  private static final class Owner {
    final Map<MethodKey, Installed> methods = new ConcurrentHashMap<>();
  }

  private final Map<ClassKey, Owner> owners = new ConcurrentHashMap<>();
  private final Map<Long, Installed> byToken = new ConcurrentHashMap<>();
  private final Map<ClassKey, Set<Installed>> dependants = new ConcurrentHashMap<>();
  private final Map<String, Set<MethodKey>> awaitingClass = new ConcurrentHashMap<>();
  private final Map<String, Set<MethodKey>> awaitingSubtype = new ConcurrentHashMap<>();
  private final AtomicInteger watches = new AtomicInteger();

  /** Adds a rewrite, and switches off the one that it replaces. */
  void add(Installed installed) {
    byToken.put(installed.link.token(), installed);
    for (ClassKey type : installed.assumed) {
      dependants.computeIfAbsent(type, key -> ConcurrentHashMap.newKeySet(2)).add(installed);
    }
    Installed old =
        owners
            .computeIfAbsent(installed.method.owner(), key -> new Owner())
            .methods
            .put(installed.method, installed);
    if (old != null) {
      remove(old);
    }
  }

  /** Switches a rewrite off, and returns whether this call was the one that took it out. */
  boolean remove(Installed installed) {
    installed.link.switchOff();
    if (!byToken.remove(installed.link.token(), installed)) {
      return false;
    }
    unlink(installed);
    return true;
  }

  private void unlink(Installed installed) {
    for (ClassKey type : installed.assumed) {
      Set<Installed> set = dependants.get(type);
      if (set != null) {
        set.remove(installed);
      }
    }
    Owner owner = owners.get(installed.method.owner());
    if (owner != null) {
      owner.methods.remove(installed.method, installed);
    }
  }

  @Nullable Installed byToken(long token) {
    return byToken.get(token);
  }

  @Nullable Installed of(MethodKey method) {
    Owner owner = owners.get(method.owner());
    return owner == null ? null : owner.methods.get(method);
  }

  List<Installed> in(ClassKey type) {
    Owner owner = owners.get(type);
    return owner == null ? List.of() : new ArrayList<>(owner.methods.values());
  }

  boolean wasEverRewritten(ClassKey type) {
    return owners.containsKey(type);
  }

  List<Installed> assuming(ClassKey type) {
    return new ArrayList<>(dependants.getOrDefault(type, Set.of()));
  }

  List<Installed> all() {
    return new ArrayList<>(byToken.values());
  }

  /** Remembers which later classes would have changed a compilation. */
  void watch(Compilation compilation) {
    MethodKey method = compilation.method();
    compilation.questions().missing().forEach(type -> watch(awaitingClass, type.name(), method));
    compilation.questions().extended().forEach(name -> watch(awaitingSubtype, name, method));
    compilation.profile().supertypes().forEach(name -> watch(awaitingSubtype, name, method));
  }

  private void watch(Map<String, Set<MethodKey>> table, String name, MethodKey method) {
    if (watches.get() < MAX_WATCHES
        && table.computeIfAbsent(name, key -> ConcurrentHashMap.newKeySet(2)).add(method)) {
      watches.incrementAndGet();
    }
  }

  Set<MethodKey> awaitingClass(String name) {
    return awaitingClass.getOrDefault(name, Set.of());
  }

  Set<MethodKey> awaitingSubtype(String name) {
    return awaitingSubtype.getOrDefault(name, Set.of());
  }

  boolean awaitsSubtypes() {
    return !awaitingSubtype.isEmpty();
  }

  /** Forgets the classes of collected loaders, whose code can no longer run. */
  void drop(Set<Loader> dead) {
    for (Installed installed : all()) {
      if (dead.contains(installed.method.loader())
          && byToken.remove(installed.link.token(), installed)) {
        unlink(installed);
      }
    }
    owners.keySet().removeIf(type -> dead.contains(type.loader()));
    dependants.keySet().removeIf(type -> dead.contains(type.loader()));
    int left = 0;
    for (Map<String, Set<MethodKey>> table : List.of(awaitingClass, awaitingSubtype)) {
      for (Set<MethodKey> methods : table.values()) {
        methods.removeIf(method -> dead.contains(method.loader()));
        left += methods.size();
      }
      table.values().removeIf(Set::isEmpty);
    }
    watches.set(left);
  }
}
