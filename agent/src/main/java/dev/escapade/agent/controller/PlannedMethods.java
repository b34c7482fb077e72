package dev.escapade.agent.controller;

import dev.escapade.agent.Log;
import dev.escapade.agent.plan.Plan;
import dev.escapade.agent.plan.PlanFile;
import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Focus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The plan of an earlier run as profiles for this one, and this run's rewrites as the next plan.
 */
final class PlannedMethods {
  private final @Nullable Path file;
  private final Log log;
  private final Map<String, List<Plan.Method>> byClass = new ConcurrentHashMap<>();
  private final Set<String> met = ConcurrentHashMap.newKeySet();
  private boolean writable = true;
  private Plan saved = new Plan(List.of());

  PlannedMethods(@Nullable Path file, Log log) {
    this.file = file;
    this.log = log;
    if (file == null || !Files.exists(file)) {
      return;
    }
    try {
      saved = PlanFile.read(file);
    } catch (PlanFile.ForeignFileException e) {
      writable = false;
      log.warn("the plan " + file + " is ignored and will not be overwritten: " + e.getMessage());
    } catch (IOException e) {
      log.warn("the plan " + file + " is ignored: " + e.getMessage());
    }
    for (Plan.Method method : saved.methods()) {
      byClass.computeIfAbsent(method.owner(), key -> new ArrayList<>()).add(method);
    }
  }

  boolean isEmpty() {
    return byClass.isEmpty();
  }

  boolean names(String className) {
    return byClass.containsKey(className);
  }

  /** The planned methods of a class, unless its code has changed since the plan was written. */
  Map<MethodInfo, ReceiverProfile> methodsOf(ClassInfo type) {
    Map<MethodInfo, ReceiverProfile> methods = new HashMap<>();
    for (Plan.Method planned : byClass.getOrDefault(type.name(), List.of())) {
      met.add(type.name());
      MethodInfo method = type.method(planned.name(), planned.descriptor());
      if (method == null || planned.fingerprint() != type.fingerprint()) {
        log.warnOnce(
            "stale plan",
            "the plan "
                + file
                + " is stale: "
                + type.name().replace('/', '.')
                + " has changed, and what the plan says about changed classes is ignored");
        continue;
      }
      Map<String, ReceiverProfile.Seen> receivers = new HashMap<>();
      planned
          .calls()
          .forEach(
              call ->
                  receivers.put(
                      call.site(),
                      new ReceiverProfile.Seen(
                          call.receivers().stream()
                              .map(name -> new ClassKey(type.loader(), name))
                              .toList(),
                          call.complete(),
                          call.count())));
      methods.put(method, new ReceiverProfile(receivers, new Focus(planned.focus()), false));
    }
    return methods;
  }

  /**
   * Writes the rewrites that are in place, and keeps the entries of classes that this run has not
   * loaded.
   */
  void save(List<Installed> rewrites) {
    if (file == null || !writable) {
      return;
    }
    Map<String, Plan.Method> methods = new TreeMap<>();
    byClass.forEach(
        (owner, planned) -> {
          if (!met.contains(owner)) {
            planned.forEach(
                method -> methods.put(owner + "." + method.name() + method.descriptor(), method));
          }
        });
    for (Installed installed : rewrites) {
      if (!installed.probes) {
        Plan.Method method = entry(installed);
        methods.put(method.owner() + "." + method.name() + method.descriptor(), method);
      }
    }
    Plan plan = new Plan(List.copyOf(methods.values()));
    try {
      if (!plan.equals(saved) || !Files.exists(file)) {
        PlanFile.write(file, plan);
        saved = plan;
      }
    } catch (IOException e) {
      log.warnOnce("unwritable plan", "cannot write the plan " + file + ": " + e);
    }
  }

  private static Plan.Method entry(Installed installed) {
    List<Plan.Call> calls = new ArrayList<>();
    new TreeMap<>(installed.profile.seen())
        .forEach(
            (site, seen) ->
                calls.add(
                    new Plan.Call(
                        site,
                        seen.classes().stream().map(ClassKey::name).toList(),
                        seen.complete(),
                        seen.count())));
    MethodKey method = installed.method;
    return new Plan.Method(
        method.owner().name(),
        method.name(),
        method.descriptor(),
        installed.fingerprint,
        calls,
        installed.profile.focus().shares());
  }
}
