package dev.escapade.agent.controller;

import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.agent.world.ClassWorld;
import dev.escapade.agent.world.Definition;
import dev.escapade.agent.world.RunningCode;
import dev.escapade.agent.world.RuntimeLoader;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.annotation.Check;
import dev.escapade.analysis.annotation.MethodStates;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Rewrite;
import java.lang.instrument.UnmodifiableClassException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Compiles methods of loaded classes, and makes the JVM run what the dependency graph holds. Except
 * for {@link #remove}, {@link #reject} and {@link #dueAtLoad} it is for the agent's own threads.
 */
final class Installer {
  /** How often a method is compiled again because the last attempt corrected the world. */
  private static final int MAX_ATTEMPTS = 6;

  private static final int CATCH_UP_BATCH = 200;

  /** A retransformation under way, with the {@link Definition#ticket} of each class. */
  private record Request(Thread thread, Map<Class<?>, Integer> tickets, AtomicBoolean outrun) {}

  private final Session session;
  private final Set<ClassKey> dirty = ConcurrentHashMap.newKeySet();
  private final Set<MethodKey> abandoned = ConcurrentHashMap.newKeySet();
  private final AtomicLong retransformations = new AtomicLong();
  private volatile @Nullable Request request;

  Installer(Session session) {
    this.session = session;
  }

  boolean mayRewrite(MethodKey method) {
    return session.restrictions.mayRewrite(method) && !abandoned.contains(method);
  }

  /** Leaves a method alone from now on. */
  void abandon(MethodKey method) {
    abandoned.add(method);
  }

  /**
   * The methods of a class that are compiled without waiting for samples, each with its profile.
   */
  Map<MethodInfo, ReceiverProfile> dueAtLoad(ClassInfo type) {
    Check annotation = session.compiler.verify(type);
    Map<MethodInfo, ReceiverProfile> planned = session.plan.methodsOf(type);
    Map<MethodInfo, ReceiverProfile> due = new LinkedHashMap<>();
    for (MethodInfo method : type.methods()) {
      MethodStates states =
          annotation instanceof Check.Accepted accepted ? accepted.of(method) : null;
      if (method.hasCode()
          && (session.isEager()
              || planned.containsKey(method)
              || (states != null && states.promising()))
          && mayRewrite(MethodKey.of(method))) {
        due.put(method, planned.getOrDefault(method, ReceiverProfile.NONE));
      }
    }
    return due;
  }

  /** Does the load-time work for the classes that were loaded before the agent attached. */
  void catchUp() throws InterruptedException {
    List<Compilation> batch = new ArrayList<>();
    for (Class<?> loaded : session.instrumentation.getAllLoadedClasses()) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      if (loaded.isArray()
          || loaded.isHidden()
          || !ClassWorld.isApplication(loaded.getModule(), loaded.getClassLoader())) {
        continue;
      }
      ClassKey key = session.world.key(loaded);
      boolean due =
          (session.isEager() || session.plan.names(key.name()))
              && session.restrictions.mayRewrite(key)
              && !session.graph.wasEverRewritten(key);
      ClassInfo type = due && !session.isHalted() ? running(key) : null;
      if (type != null) {
        compileAll(type, batch);
      }
      if (batch.size() >= CATCH_UP_BATCH) {
        apply(batch, "after attaching");
        batch.clear();
      }
    }
    apply(batch, "after attaching");
  }

  private void compileAll(ClassInfo type, List<Compilation> batch) {
    int line = session.nextLine(type.key());
    try {
      for (Map.Entry<MethodInfo, ReceiverProfile> each : dueAtLoad(type).entrySet()) {
        Compilation compilation = compile(MethodKey.of(each.getKey()), each.getValue(), line);
        if (compilation != null) {
          line = compilation.nextLine();
          batch.add(compilation);
        }
      }
    } catch (Refusal refusal) {
      session.ledger.refusal(type.name().replace('/', '.'), refusal.reason());
    }
  }

  /** The code that a loaded class really runs, or null if it cannot be read. */
  private @Nullable ClassInfo running(ClassKey key) {
    Definition definition = ClassWorld.definition(key);
    ClassInfo type = definition.runningFingerprint() == 0 ? null : definition.info();
    if (type != null) {
      return type;
    }
    Class<?> loaded = loaded(key);
    return loaded == null
        ? null
        : session.runningCode.read(List.of(loaded)).stream().findFirst().orElse(null);
  }

  private @Nullable Class<?> loaded(ClassKey key) {
    Class<?> type = Confirmation.resolve(key.loader(), key.name());
    return type != null && session.world.key(type).equals(key) ? type : null;
  }

  /** Compiles a method of a loaded class; null if it is gone or may not be rewritten. */
  @Nullable Compilation compile(MethodKey key, ReceiverProfile profile, int firstLine) {
    Compilation compilation = null;
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      ClassInfo type = mayRewrite(key) ? running(key.owner()) : null;
      MethodInfo method = type == null ? null : type.method(key.name(), key.descriptor());
      // Reading the class may have shown that another agent instruments it.
      if (method == null || !method.hasCode() || !mayRewrite(key)) {
        return null;
      }
      compilation =
          session.compiler.compile(
              method, profile, Math.max(firstLine, session.nextLine(key.owner())));
      if (!findAmongLoaded(compilation.questions().missing())) {
        break;
      }
      session.compiler.allOutdated();
    }
    return compilation;
  }

  /**
   * Looks for classes that no source has among those that the JVM has; returns whether any was
   * found.
   */
  private boolean findAmongLoaded(Set<ClassKey> missing) {
    Map<Loader, Set<String>> names = new HashMap<>();
    missing.forEach(
        key ->
            names
                .computeIfAbsent(key.loader(), loader -> new HashSet<>())
                .add(key.name().replace('/', '.')));
    Set<Class<?>> unread = new LinkedHashSet<>();
    names.forEach(
        (asked, wanted) -> {
          for (Class<?> type : visibleTo((RuntimeLoader) asked)) {
            if (wanted.remove(type.getName())
                && session.world.observe(asked, type).info() == null) {
              unread.add(type);
            }
          }
        });
    session.runningCode.read(unread);
    return missing.stream().anyMatch(key -> key.loader().find(key.name()) != null);
  }

  /** What a loader has resolved, then what its ancestors have, which it probably would. */
  private List<Class<?>> visibleTo(RuntimeLoader asked) {
    List<Class<?>> classes = new ArrayList<>();
    for (ClassLoader loader = asked.classLoader(); loader != null; loader = loader.getParent()) {
      for (Class<?> type : session.instrumentation.getInitiatedClasses(loader)) {
        classes.add(type);
      }
    }
    for (Class<?> type : session.instrumentation.getInitiatedClasses(null)) {
      classes.add(type);
    }
    return classes;
  }

  /**
   * Switches a rewrite off; the next {@link #apply} takes its code out. Returns whether it was on.
   */
  boolean remove(Installed installed, String why) {
    // Marked first, so that a detach that finds the graph empty also finds the class.
    dirty.add(installed.method.owner());
    if (!session.graph.remove(installed)) {
      return false;
    }
    dirty.add(installed.method.owner());
    session.ledger.reverted(installed.method, why);
    return true;
  }

  /** Gives up on the rewrites in a class that cannot be installed. */
  void reject(ClassKey type, String why) {
    for (Installed installed : session.graph.in(type)) {
      abandon(installed.method);
      remove(installed, why);
    }
  }

  /**
   * Installs compilations, and takes out the code of whatever has been removed, in one
   * retransformation. A compilation without a rewrite restores the method's original code.
   */
  synchronized void apply(List<Compilation> compilations, String why) {
    List<Installed> added = new ArrayList<>();
    for (Compilation proposed : compilations) {
      Compilation compilation = session.isHalted() ? null : confirmed(proposed);
      Rewrite rewrite = compilation == null ? null : compilation.rewrite();
      if (compilation == null || rewrite == null) {
        Installed old = session.graph.of(proposed.method());
        if (old != null) {
          remove(old, "there is nothing left to gain");
        }
        session.ledger.kept(
            proposed.method(),
            Objects.requireNonNullElse(compilation, proposed).findings(),
            "the rewrite could not be installed");
      } else {
        session.weave();
        Installed installed = session.link(compilation, rewrite);
        if (installed != null) {
          added.add(installed);
          dirty.add(installed.method.owner());
        }
      }
      if (compilation != null && !compilation.probes()) {
        session.graph.watch(compilation);
      }
    }
    retransformDirty();
    for (Installed installed : added) {
      if (!installed.probes && installed.link.isOn()) {
        session.ledger.rewritten(installed.method, installed.findings, why);
        if (!installed.link.isOn()) {
          session.ledger.reverted(installed.method, "it was invalidated at once");
        }
      }
    }
  }

  /**
   * The compilation, redone if its lines have been taken or its assumptions are wrong; null if that
   * does not help.
   */
  private @Nullable Compilation confirmed(Compilation proposed) {
    Compilation compilation = proposed;
    for (int attempt = 0; compilation != null && attempt < MAX_ATTEMPTS; attempt++) {
      Rewrite rewrite = compilation.rewrite();
      if (rewrite == null) {
        return compilation;
      }
      if (!mayRewrite(compilation.method())) {
        return null;
      }
      if (!session.confirmation.holdsNow(rewrite, compilation.epoch())) {
        session.compiler.allOutdated();
      } else if (compilation.firstLine() >= session.nextLine(compilation.method().owner())) {
        return compilation;
      }
      compilation = compile(compilation.method(), compilation.profile(), 0);
    }
    return null;
  }

  long retransformations() {
    return retransformations.get();
  }

  boolean hasWork() {
    return !dirty.isEmpty();
  }

  private void retransformDirty() {
    List<Class<?>> classes = new ArrayList<>();
    for (ClassKey key : List.copyOf(dirty)) {
      dirty.remove(key);
      Class<?> type = loaded(key);
      if (type != null) {
        classes.add(type);
      }
    }
    // The JVM takes all of a request or nothing.
    if (classes.isEmpty() || retransform(classes) == null) {
      return;
    }
    for (Class<?> type : classes) {
      Throwable failure = retransform(List.of(type));
      if (failure != null) {
        session.ledger.failure(
            "the JVM rejects the new code of " + type.getName() + ", which keeps its code",
            failure);
        reject(session.world.key(type), "the JVM rejected the new code");
      }
    }
  }

  private @Nullable Throwable retransform(List<Class<?>> classes) {
    for (int repeats = 0; repeats < RunningCode.MAX_REPEATS; repeats++) {
      Request current = new Request(Thread.currentThread(), new HashMap<>(), new AtomicBoolean());
      classes.forEach(type -> current.tickets.put(type, session.world.admit(type).ticket()));
      request = current;
      retransformations.incrementAndGet();
      try {
        session.instrumentation.retransformClasses(classes.toArray(new Class<?>[0]));
        return null;
      } catch (UnmodifiableClassException | RuntimeException | LinkageError | InternalError e) {
        if (!current.outrun.get()) {
          return e;
        }
      } finally {
        request = null;
      }
    }
    classes.forEach(type -> dirty.add(session.world.key(type)));
    return null;
  }

  /**
   * Whether another agent has redefined a class since it was requested, so that the request must
   * fail.
   */
  boolean isOutrun(Class<?> type) {
    Request current = Objects.requireNonNull(request);
    boolean outrun =
        !session.world.admit(type).isCurrent(Objects.requireNonNull(current.tickets.get(type)));
    current.outrun.compareAndSet(false, outrun);
    return outrun;
  }

  /**
   * Whether it is this installer that has asked for the retransformation under way on this thread.
   */
  boolean isRetransforming(Class<?> type) {
    Request current = request;
    return current != null
        && current.thread.equals(Thread.currentThread())
        && current.tickets.containsKey(type);
  }

  void drop(Set<Loader> dead) {
    abandoned.removeIf(method -> dead.contains(method.loader()));
  }
}
