package dev.escapade.agent.controller;

import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import dev.escapade.guards.LinkedRewrite;
import dev.escapade.guards.link.StoredLambdas;
import dev.escapade.reoptimizer.Focus;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Collects receivers from probing rewrites, and keeps them until their method is concluded. */
final class Probing {
  private static final long POLL_MILLIS = 20;

  /**
   * New code starts in the interpreter and has to link, so a round lasts until no more probes come
   * to life.
   */
  private static final int QUIET_POLLS = 2;

  private static final long MAX_MILLIS = 900;

  /** How long a method that has not run yet is waited for once others have. */
  private static final long STRAGGLER_MILLIS = 180;

  private final Session session;
  private final Map<Loader, Map<String, ReceiverProfile.Seen>> seen = new HashMap<>();
  private final Map<MethodKey, Set<String>> probed = new HashMap<>();

  /** The progress of one method's probes. */
  private static final class Watch {
    final Installed installed;
    int receivers;
    long calls;

    /**
     * The polls since the last new receiver in which the method ran. A starved one shows nothing.
     */
    int quiet;

    Watch(Installed installed) {
      this.installed = installed;
    }

    void poll() {
      var rows =
          installed.probedSites.stream()
              .flatMap(site -> installed.link.receivers(site).rows().stream())
              .toList();
      long count = rows.stream().mapToLong(row -> row.count()).sum();
      quiet =
          rows.size() != receivers
              ? 0
              : count > calls || count >= LinkedRewrite.MAX_CALLS ? quiet + 1 : quiet;
      receivers = rows.size();
      calls = count;
    }
  }

  private final Set<MethodKey> interrupted = new HashSet<>();

  Probing(Session session) {
    this.session = session;
  }

  /** Drops what was seen in all methods but these. */
  void keepOnly(Set<MethodKey> unfinished) {
    probed.forEach(
        (method, sites) -> {
          Map<String, ReceiverProfile.Seen> table = seen.get(method.loader());
          if (table != null && !unfinished.contains(method)) {
            table.keySet().removeAll(sites);
          }
        });
    probed.keySet().retainAll(unfinished);
    seen.values().removeIf(Map::isEmpty);
  }

  /** All that has been seen in methods of this one's loader. */
  ReceiverProfile profile(MethodKey method, Focus focus, boolean probing) {
    return new ReceiverProfile(seen.getOrDefault(method.loader(), Map.of()), focus, probing);
  }

  /** Lets the probes in these methods run, and returns the methods that did not. */
  List<MethodKey> listen(List<MethodKey> methods) throws InterruptedException {
    List<Watch> watches = new ArrayList<>();
    for (MethodKey method : methods) {
      Installed installed = session.graph.of(method);
      if (installed != null && installed.probes) {
        watches.add(new Watch(installed));
      }
    }
    await(watches);
    watches.forEach(watch -> watch.installed.link.stopProbes());
    List<MethodKey> silent = new ArrayList<>(methods);
    for (Watch watch : watches) {
      Installed installed = watch.installed;
      if (installed.wasEntered()) {
        silent.remove(installed.method);
        probed
            .computeIfAbsent(installed.method, key -> new HashSet<>())
            .addAll(installed.probedSites);
        Map<String, ReceiverProfile.Seen> table =
            seen.computeIfAbsent(installed.method.loader(), key -> new HashMap<>());
        for (String site : installed.probedSites) {
          // That a probe saw nothing means something only if the method has had time to run.
          if (watch.quiet > 0 || !installed.link.receivers(site).rows().isEmpty()) {
            table.put(site, harvest(installed, site));
          }
        }
      }
    }
    return silent;
  }

  private static void await(List<Watch> watches) throws InterruptedException {
    long settled = 0;
    for (long waited = 0; waited < MAX_MILLIS && !watches.isEmpty(); waited += POLL_MILLIS) {
      Thread.sleep(POLL_MILLIS);
      watches.forEach(Watch::poll);
      List<Watch> running = watches.stream().filter(watch -> watch.receivers > 0).toList();
      boolean quiet =
          !running.isEmpty() && running.stream().allMatch(watch -> watch.quiet >= QUIET_POLLS);
      settled = quiet ? settled + POLL_MILLIS : 0;
      if (quiet && (running.size() == watches.size() || settled >= STRAGGLER_MILLIS)) {
        return;
      }
    }
  }

  private ReceiverProfile.Seen harvest(Installed installed, String site) {
    var receivers = installed.link.receivers(site);
    List<ClassKey> classes = new ArrayList<>();
    for (var row : receivers.rows()) {
      Class<?> type = row.type();
      String lambda = StoredLambdas.nameOf(type);
      // Rewritten code holds on to its receivers, so they must live as long as it does.
      if (!type.isHidden()
          && !type.isArray()
          && installed.method.loader().descendsFrom(session.world.key(type).loader())) {
        classes.add(session.world.admit(type).key());
      } else if (lambda != null
          && installed
              .method
              .loader()
              .descendsFrom(session.world.key(type.getNestHost()).loader())) {
        classes.add(new ClassKey(installed.method.loader(), lambda));
      }
    }
    return new ReceiverProfile.Seen(
        List.copyOf(classes),
        receivers.complete() && classes.size() == receivers.rows().size(),
        receivers.rows().stream().mapToLong(row -> row.count()).sum());
  }

  /** Takes out the probing code that is too large for the JIT, rather than leave it interpreted. */
  void removeUncompilable() {
    for (Installed installed : session.graph.all()) {
      if (installed.isHuge) {
        interrupt(installed.method);
      }
    }
    session.installer.apply(List.of(), "");
  }

  /** Switches off a method's probes until it is compiled again. */
  void interrupt(MethodKey method) {
    Installed installed = session.graph.of(method);
    if (installed != null && installed.probes) {
      session.installer.remove(installed, "its probes have run");
      interrupted.add(method);
    }
  }

  /** Whether a method is being probed, and so is owed an answer. */
  boolean isUnderWay(MethodKey method) {
    Installed current = session.graph.of(method);
    return current != null ? current.probes : interrupted.contains(method);
  }

  /** Takes over what a rewrite in place has learnt, so that it need not be learnt again. */
  void recall(Installed installed) {
    installed
        .profile
        .seen()
        .forEach(
            seen.computeIfAbsent(installed.method.loader(), key -> new HashMap<>())::putIfAbsent);
    probed
        .computeIfAbsent(installed.method, key -> new HashSet<>())
        .addAll(installed.profile.seen().keySet());
  }

  void removeAll() {
    interrupted.clear();
    removeAllBut(Set.of());
  }

  /** Switches off the probes, except in methods whose code is about to be replaced anyway. */
  void removeAllBut(Set<MethodKey> replaced) {
    for (Installed installed : session.graph.all()) {
      if (installed.probes && !replaced.contains(installed.method)) {
        session.installer.remove(installed, "there is nothing left to gain");
      }
    }
  }
}
