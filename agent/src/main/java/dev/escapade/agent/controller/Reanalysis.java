package dev.escapade.agent.controller;

import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.agent.world.Header;
import dev.escapade.agent.world.RuntimeLoader;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.Loader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * Follows up on events in the background: recompiles what they affect and nothing else, gives up on
 * methods that keep being affected, and frees memory when the JVM is quiet.
 */
final class Reanalysis {
  /** A method is left alone once it has been invalidated this often. */
  static final int MAX_INVALIDATIONS = 5;

  /** A method keeps its code once new classes have had it reanalysed this often. */
  private static final int MAX_REFRESHES = 4;

  private static final int MAX_ARRIVALS = 50_000;

  /** Events come in bursts, and one retransformation serves them all. */
  private static final long GATHER_MILLIS = 100;

  private static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(3);

  private record Request(ReceiverProfile profile, String why) {}

  private record Arrival(RuntimeLoader loader, Header header) {}

  private final Session session;
  private final Service service;
  private final Queue<Map.Entry<MethodKey, Request>> invalidated = new ConcurrentLinkedQueue<>();
  private final BlockingQueue<Arrival> arrivals = new LinkedBlockingQueue<>(MAX_ARRIVALS);
  private final Map<MethodKey, Integer> invalidations = new HashMap<>();
  private final Map<MethodKey, Integer> refreshes = new HashMap<>();
  private final Set<MethodKey> doubted = ConcurrentHashMap.newKeySet();
  private volatile long lastBusy = System.nanoTime();
  private long releasedAfter;

  Reanalysis(Session session) {
    this.session = session;
    this.service = new Service("reanalysis", session.ledger, this::work);
  }

  void start() {
    service.start();
  }

  void end() {
    service.end();
  }

  /** A rewrite has been switched off. */
  void invalidated(Installed installed, String why) {
    if (!installed.probes) {
      invalidated.add(Map.entry(installed.method, new Request(installed.profile, why)));
    }
    service.wake();
  }

  /** A class is loading. It can cost speed but never correctness, so it waits for the next turn. */
  void arrived(RuntimeLoader loader, byte[] bytes) {
    Header header = Header.of(bytes);
    if (header != null && !arrivals.offer(new Arrival(loader, header))) {
      session.world.subtypesMayHaveChanged();
    }
  }

  /** Notes that caches are in use. */
  void busy() {
    lastBusy = System.nanoTime();
  }

  /** The methods whose receivers a new class may have changed since the last call. */
  Set<MethodKey> takeDoubted() {
    Set<MethodKey> taken = new HashSet<>(doubted);
    doubted.removeAll(taken);
    return taken;
  }

  private void work() throws InterruptedException {
    boolean halted = session.isHalted();
    if (!invalidated.isEmpty()) {
      Thread.sleep(GATHER_MILLIS);
    }
    long start = System.nanoTime();
    Map<MethodKey, Request> due = new LinkedHashMap<>();
    for (Arrival arrival = arrivals.poll(); arrival != null; arrival = arrivals.poll()) {
      busy();
      consider(arrival, due);
    }
    for (var each = invalidated.poll(); each != null; each = invalidated.poll()) {
      MethodKey method = each.getKey();
      if (invalidations.merge(method, 1, Integer::sum) < MAX_INVALIDATIONS) {
        due.put(method, each.getValue());
      } else {
        session.installer.abandon(method);
        session.ledger.refusal(
            method.toString(), "it has been invalidated " + MAX_INVALIDATIONS + " times");
      }
    }
    if (!due.isEmpty() || session.installer.hasWork()) {
      session.installer.apply(halted ? List.of() : recompile(due), "after reanalysis");
      busy();
    }
    tidy();
    session.ledger.spent(System.nanoTime() - start);
  }

  private List<Compilation> recompile(Map<MethodKey, Request> due) {
    List<Compilation> compilations = new ArrayList<>();
    Map<ClassKey, Integer> lines = new HashMap<>();
    due.forEach(
        (method, request) -> {
          Compilation compilation =
              session.installer.compile(
                  method, request.profile, lines.getOrDefault(method.owner(), 0));
          if (compilation != null) {
            session.ledger.reanalysed(method, request.why);
            lines.put(method.owner(), compilation.nextLine());
            compilations.add(compilation);
          }
        });
    return compilations;
  }

  /** The class-loader guard. */
  private void consider(Arrival arrival, Map<MethodKey, Request> due) {
    String name = arrival.header.name();
    Set<MethodKey> concerned = new LinkedHashSet<>(session.graph.awaitingClass(name));
    concerned.removeIf(method -> !method.loader().descendsFrom(arrival.loader));
    if (session.world.addSubtype(arrival.loader, arrival.header)
        && session.graph.awaitsSubtypes()) {
      supertypes(arrival).forEach(above -> concerned.addAll(session.graph.awaitingSubtype(above)));
    }
    if (concerned.isEmpty()) {
      return;
    }
    int affected = 0;
    for (MethodKey method : concerned) {
      // A method cannot hold on to a class that may be unloaded before it: such a receiver takes
      // the fallback.
      if (!method.loader().descendsFrom(arrival.loader)) {
        continue;
      }
      if (!session.isEager()) {
        doubted.add(method);
        affected++;
      } else if (due.containsKey(method)
          || refreshes.merge(method, 1, Integer::sum) <= MAX_REFRESHES) {
        Installed installed = session.graph.of(method);
        due.put(
            method,
            new Request(
                installed == null ? ReceiverProfile.NONE : installed.profile,
                name.replace('/', '.') + " was loaded"));
        affected++;
      }
    }
    if (affected > 0) {
      session.compiler.allOutdated();
    }
    session.ledger.guardEvent(Ledger.Guard.CLASS_LOADER, name, affected);
  }

  private static Set<String> supertypes(Arrival arrival) {
    Set<String> names = new HashSet<>(arrival.header.supertypes());
    for (String direct : arrival.header.supertypes()) {
      ClassInfo type = arrival.loader.find(direct);
      List<ClassInfo> all = type == null ? null : Hierarchy.supertypes(type);
      if (all != null) {
        all.forEach(above -> names.add(above.name()));
      }
    }
    return names;
  }

  private void tidy() {
    Set<Loader> dead = session.world.expunge();
    if (!dead.isEmpty()) {
      session.graph.drop(dead);
      session.restrictions.drop(dead);
      session.installer.drop(dead);
      session.ledger.drop(dead);
      for (Set<MethodKey> methods : List.of(invalidations.keySet(), refreshes.keySet(), doubted)) {
        methods.removeIf(method -> dead.contains(method.loader()));
      }
    }
    long busy = lastBusy;
    if (busy != releasedAfter && System.nanoTime() - busy > IDLE_NANOS) {
      releasedAfter = busy;
      session.compiler.release();
      session.world.release();
    }
  }
}
