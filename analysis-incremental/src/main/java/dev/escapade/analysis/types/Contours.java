package dev.escapade.analysis.types;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decides what is told apart. A method starts without contours. It gets one more when a call brings
 * another receiver or activity, or for a static method when another caller brings references. A
 * site gets one more for each activity and each owner. After a quarter of the budget, activities
 * are no longer told apart, nor objects that have leaked. After all of it, the flows that are left
 * share one contour. The splits made so far stay.
 */
final class Contours {
  private static final int FINE_SHARE = 4;

  final List<MethodContour> methods = new ArrayList<>();
  final List<ClassContour> classes = new ArrayList<>();

  private final TypeInference inference;
  private final Budget budget;
  private final Map<Template, Map<Key, MethodContour>> byMethod = new LinkedHashMap<>();
  private final Map<Site, Map<Key, ClassContour>> bySite = new HashMap<>();

  private record Key(@Nullable Object context, @Nullable MethodContour activity) {
    static final Key SHARED = new Key(null, null);

    // Written out because a record's own methods are slow until the JIT has compiled them.
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key that
          && Objects.equals(context, that.context)
          && Objects.equals(activity, that.activity);
    }

    @Override
    public int hashCode() {
      return 31 * Objects.hashCode(context) + Objects.hashCode(activity);
    }
  }

  Contours(TypeInference inference, Budget budget) {
    this.inference = inference;
    this.budget = budget;
  }

  /** A contour without code, for an activity's calls. */
  MethodContour root() {
    MethodContour root = new MethodContour(methods.size(), new Template(null, true));
    root.activity = root;
    methods.add(root);
    return root;
  }

  /** The one contour that all activities and callers share. */
  MethodContour shared(Template template) {
    return find(template, Key.SHARED, null, null);
  }

  MethodContour callee(Call call, Template template, @Nullable ClassContour receiver) {
    MethodContour caller = call.caller;
    Object split = receiver;
    Object context;
    if (receiver != null) {
      // The JDK's inner objects belong to the object of the program that they are part of.
      Site site = receiver.site();
      boolean inner = site != null && site.position().context().isPlatform();
      context = inner ? receiver.context : template.isPlatform() ? receiver : site;
      if (template.isBridge()) {
        context = site;
      }
    } else {
      for (MethodContour at = caller; at != null; at = at.parent) {
        if (at.template().equals(template) && Objects.equals(at.activity, caller.activity)) {
          return at;
        }
      }
      boolean flows = template.result >= 0 || template.parameters.stream().anyMatch(p -> p >= 0);
      split = flows ? call : null;
      context =
          !flows
              ? null
              : caller.template().isPlatform() || caller.template().isBridge()
                  ? caller.context
                  : template.isPlatform() ? call : call.statement().moment();
    }
    Map<Key, MethodContour> known = byMethod.getOrDefault(template, Map.of());
    Key key = new Key(split, caller.activity);
    if (methods.size() >= budget.splits() / FINE_SHARE && !known.containsKey(key)) {
      inference.flows.coarse = true;
      if (caller.activity != null) {
        inference.merged.add(template);
      }
      key = new Key(split, null);
    }
    if (!known.containsKey(key)) {
      boolean spent = isSpent();
      if (spent
          || (receiver == null && !template.isPlatform() && known.size() >= budget.splitsEach())) {
        if (!known.isEmpty()) {
          inference.merged.add(template);
        }
        // Unknown receivers stay apart, or they would make every field unknown for the known ones.
        return find(
            template,
            ClassContour.UNKNOWN.equals(receiver) ? new Key(receiver, null) : Key.SHARED,
            null,
            null);
      }
    }
    return find(template, key, context, receiver == null ? caller : null);
  }

  private MethodContour find(
      Template template, Key key, @Nullable Object context, @Nullable MethodContour parent) {
    Map<Key, MethodContour> known = byMethod.computeIfAbsent(template, t -> new HashMap<>(2));
    MethodContour contour = known.get(key);
    if (contour == null) {
      contour = new MethodContour(methods.size(), template);
      contour.activity = key.activity;
      contour.context = context;
      contour.parent = parent;
      methods.add(contour);
      known.put(key, contour);
      inference.instantiate(contour);
    }
    return contour;
  }

  ClassContour object(Site site, MethodContour maker) {
    Map<Key, ClassContour> known = bySite.computeIfAbsent(site, s -> new HashMap<>(2));
    Key key = new Key(maker.context, maker.activity);
    if (!known.containsKey(key)
        && known.size() >= budget.splitsEach()
        && !site.position().context().isPlatform()) {
      inference.lose(new Loss(Loss.Kind.CLASS_CONTOURS, site.position().toString()));
      key = Key.SHARED;
    }
    ClassContour object = known.get(key);
    if (object == null) {
      object = new ClassContour(site, key.context);
      known.put(key, object);
      classes.add(object);
      inference.outside.born(object, site);
    }
    object.makers.add(maker);
    return object;
  }

  boolean isSpent() {
    return methods.size() >= budget.splits();
  }

  int methodCount() {
    return byMethod.size();
  }
}
