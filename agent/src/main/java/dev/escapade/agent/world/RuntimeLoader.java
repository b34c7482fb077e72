package dev.escapade.agent.world;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Loader;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The analysis's view of one real class loader, which it holds weakly, or of the whole JDK.
 *
 * <p>A name is predicted to resolve as it has been seen to, else in the JDK, else in the parent,
 * else in the loader's own sources. A loader that delegates otherwise is corrected by {@link
 * ClassWorld#observe}.
 */
public final class RuntimeLoader implements Loader {
  /** More receivers than this are of no use to guarded inlining. */
  private static final int MAX_SUBTYPES = 64;

  private final ClassWorld world;
  private final WeakReference<ClassLoader> real;
  private final @Nullable RuntimeLoader parent;
  private final Sources sources = new Sources();
  private final SubtypeIndex index = new SubtypeIndex();
  private final Map<String, Definition> own = new ConcurrentHashMap<>();
  private final Map<String, Definition> resolved = new ConcurrentHashMap<>();
  private volatile boolean searched;

  RuntimeLoader(ClassWorld world, ClassLoader real, @Nullable RuntimeLoader parent) {
    this.world = world;
    this.real = new WeakReference<>(real);
    this.parent = parent;
  }

  /** The real loader, or null once it has been collected. For the JDK it is the platform loader. */
  public @Nullable ClassLoader classLoader() {
    return real.get();
  }

  public boolean isJdk() {
    return parent == null;
  }

  /**
   * Whether {@code other} is this loader or one of its ancestors, and so lives at least as long.
   */
  public boolean descendsFrom(Loader other) {
    return equals(other) || (parent != null && parent.descendsFrom(other));
  }

  ClassWorld world() {
    return world;
  }

  SubtypeIndex index() {
    return index;
  }

  /** The sources, with those that the real loader declares. */
  Sources sources() {
    if (!searched) {
      synchronized (sources) {
        ClassLoader loader = real.get();
        if (!searched && loader != null) {
          world.searchPath().addTo(sources, loader);
        }
        searched = true;
      }
    }
    return sources;
  }

  /** The record of a class that this loader defines. */
  public Definition definition(String name) {
    Definition known = own.get(name);
    if (known != null) {
      return known;
    }
    Definition fresh = new Definition(this, name);
    return Objects.requireNonNullElse(own.putIfAbsent(name, fresh), fresh);
  }

  /** The record of a class that this loader defines, if anything has asked about it. */
  public @Nullable Definition known(String name) {
    return own.get(name);
  }

  /** Records what a name really resolves to. */
  void resolves(String name, Definition definition) {
    Definition predicted = resolved.put(name, definition);
    ClassInfo wrong = predicted == null || predicted.equals(definition) ? null : predicted.cached();
    if (wrong != null) {
      world.outdated(wrong);
    }
  }

  @Override
  public @Nullable ClassInfo find(String name) {
    Definition definition = resolve(name);
    ClassInfo type = definition == null ? null : definition.info();
    if (type == null) {
      Questions.notFound(this, name);
    }
    return type;
  }

  private @Nullable Definition resolve(String name) {
    Definition definition = resolved.get(name);
    if (definition != null) {
      return definition;
    }
    // A package of a module hides the same package in every parent.
    if (parent != null && !sources().hasModuleFor(name)) {
      definition = parent.resolve(name);
    }
    if (definition == null) {
      Sources.Found found = sources().read(name);
      if (found == null) {
        return null;
      }
      definition = definition(name);
      ClassInfo type = definition.predict(found);
      if (type != null) {
        world.touch(type);
      }
    }
    return Objects.requireNonNullElse(resolved.putIfAbsent(name, definition), definition);
  }

  @Override
  public List<ClassInfo> subtypesOf(ClassInfo type) {
    List<RuntimeLoader> chain = new ArrayList<>();
    for (RuntimeLoader at = this; at.parent != null; at = at.parent) {
      chain.add(at);
    }
    Questions.listedSubtypes(type.name());
    world.index(chain);
    List<ClassInfo> concrete = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    Deque<String> work = new ArrayDeque<>(List.of(type.name()));
    while (!work.isEmpty()) {
      String above = work.remove();
      for (RuntimeLoader loader : chain) {
        for (String name : loader.index.childrenOf(above)) {
          ClassInfo child = seen.add(name) ? find(name) : null;
          if (child == null) {
            continue;
          }
          work.add(name);
          if (child.isConcrete()) {
            concrete.add(child);
          }
          if (concrete.size() == MAX_SUBTYPES) {
            return concrete;
          }
        }
      }
    }
    return concrete;
  }

  void release() {
    sources.release();
  }
}
