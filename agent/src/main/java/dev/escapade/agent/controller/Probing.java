package dev.escapade.agent.controller;

import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import dev.escapade.guards.link.StoredLambdas;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Collects receivers from probing rewrites, and keeps them until their method is concluded. */
final class Probing {
  private static final long POLL_MILLIS = 30;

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
  ReceiverProfile profile(MethodKey method, boolean probing) {
    return new ReceiverProfile(seen.getOrDefault(method.loader(), Map.of()), probing);
  }

  /** Lets the probes in these methods run, and returns the methods that did not. */
  List<MethodKey> listen(List<MethodKey> methods) throws InterruptedException {

    Map<Installed, Set<String>> sites = new HashMap<>();
    for (MethodKey method : methods) {
      Installed installed = session.graph.of(method);
      if (installed != null && installed.probes) {
        sites.put(installed, installed.probedSites);
      }
    }
    await(sites);
    List<MethodKey> silent = new ArrayList<>(methods);
    sites.forEach(
        (installed, keys) -> {
          if (installed.wasEntered()) {
            silent.remove(installed.method);
            probed.computeIfAbsent(installed.method, key -> new HashSet<>()).addAll(keys);
            Map<String, ReceiverProfile.Seen> table =
                seen.computeIfAbsent(installed.method.loader(), key -> new HashMap<>());
            keys.forEach(site -> table.put(site, harvest(installed, site)));
          }
        });
    return silent;
  }

  private static void await(Map<Installed, Set<String>> sites) throws InterruptedException {
    int before = 0;
    int quiet = 0;
    for (long waited = 0; waited < MAX_MILLIS && !sites.isEmpty(); waited += POLL_MILLIS) {
      Thread.sleep(POLL_MILLIS);
      int[] counts =
          sites.entrySet().stream()
              .mapToInt(each -> receiverCount(each.getKey(), each.getValue()))
              .toArray();
      int now = Arrays.stream(counts).sum();
      quiet = now == before ? quiet + 1 : 0;
      before = now;
      boolean all = Arrays.stream(counts).allMatch(count -> count > 0);
      if (now > 0 && quiet >= (all ? QUIET_POLLS : STRAGGLER_MILLIS / POLL_MILLIS)) {
        return;
      }
    }
  }

  private static int receiverCount(Installed installed, Set<String> sites) {
    return sites.stream().mapToInt(site -> installed.link.receivers(site).rows().size()).sum();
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
        List.copyOf(classes), receivers.complete() && classes.size() == receivers.rows().size());
  }

  void removeAll() {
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
