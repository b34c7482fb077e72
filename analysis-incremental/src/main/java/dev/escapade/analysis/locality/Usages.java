package dev.escapade.analysis.locality;

import dev.escapade.analysis.types.Call;
import dev.escapade.analysis.types.Cell;
import dev.escapade.analysis.types.ClassContour;
import dev.escapade.analysis.types.MethodContour;
import dev.escapade.analysis.types.Site;
import dev.escapade.analysis.types.Statement;
import dev.escapade.analysis.types.Template;
import dev.escapade.analysis.types.TypeInference;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleSupplier;

/** Estimates the {@link Usage} of the class contours that are asked about. */
final class Usages {
  private static final int MAX_REACHED = 32;
  private static final int ARRAY_LENGTH = 10;

  private final Execution execution;
  private final int activities;
  private final Map<ClassContour, Usage> known = new LinkedHashMap<>();

  /** The use of unknown objects, by the class that they are used as. */
  private final Map<String, Usage> unknown = new LinkedHashMap<>();

  private final Map<ClassContour, Integer> sizes = new HashMap<>();

  Usages(TypeInference inference, Execution execution, List<ClassContour> wanted) {
    this.execution = execution;
    this.activities = inference.activities().size();
    for (ClassContour object : wanted) {
      Usage usage = new Usage(activities);
      object.makers().forEach(maker -> usage.users |= execution.runBy(maker));
      known.put(object, usage);
    }
    inference.methodContours().forEach(this::read);
    spreadUnknown();
  }

  Usage of(ClassContour object) {
    return Objects.requireNonNull(known.get(object));
  }

  private void read(MethodContour contour) {
    Template template = contour.template();
    MethodInfo method = template.method();
    int self = template.self();
    if (method != null) {
      charge(contour, contour.cell(self), method.owner().name(), template.work(), () -> 0);
    }
    for (Statement statement : template.statements()) {
      if (statement instanceof Statement.Touch touch && touch.base() != self) {
        Cell objects = contour.cell(touch.base());
        charge(contour, objects, touch.owner(), touch.frequency(), touch::frequency);
      }
    }
    for (Call call : contour.calls()) {
      Statement.Invoke invoke = call.statement();
      if (!invoke.method().isStatic() && invoke.arguments().get(0) != self) {
        charge(
            contour,
            call.receivers(),
            invoke.owner().name(),
            0,
            () -> invoke.moment().frequency() * message(contour, invoke));
      }
    }
  }

  private void charge(
      MethodContour contour, Cell objects, String type, double work, DoubleSupplier cost) {
    long users = execution.runBy(contour);
    double words = -1;
    for (int i = 0; i < objects.size(); i++) {
      ClassContour object = objects.get(i);
      Usage usage =
          object.equals(ClassContour.UNKNOWN)
              ? unknown.computeIfAbsent(type, key -> new Usage(activities))
              : known.get(object);
      if (usage != null) {
        words = words < 0 ? cost.getAsDouble() : words;
        usage.users |= users;
        for (long rest = users; rest != 0; rest &= rest - 1) {
          int activity = Long.numberOfTrailingZeros(rest);
          double times = execution.frequency(activity, contour) / objects.size();
          usage.work[activity] += times * work;
          usage.cost[activity] += times * words;
        }
      }
    }
  }

  /** The words of one call: one, and all that its arguments and its result lead to. */
  private double message(MethodContour contour, Statement.Invoke invoke) {
    double words = 1 + size(contour.cell(invoke.result()));
    for (int argument : invoke.arguments().subList(1, invoke.arguments().size())) {
      words += Math.max(1, size(contour.cell(argument)));
    }
    return words;
  }

  private double size(Cell cell) {
    double total = 0;
    for (int i = 0; i < cell.size(); i++) {
      total += sizes.computeIfAbsent(cell.get(i), Usages::reachableSize);
    }
    return total / Math.max(1, cell.size());
  }

  private static int reachableSize(ClassContour start) {
    List<ClassContour> reached = new ArrayList<>(List.of(start));
    int words = 0;
    for (int i = 0; i < reached.size(); i++) {
      Site site = reached.get(i).site();
      ClassInfo type = site == null ? null : site.type();
      List<FieldInfo> fields = type == null ? null : Hierarchy.layout(type);
      words +=
          1 + (fields != null ? fields.size() : site != null && site.isArray() ? ARRAY_LENGTH : 0);
      for (Cell field : reached.get(i).fields()) {
        for (int k = 0; k < field.size() && reached.size() < MAX_REACHED; k++) {
          if (!reached.contains(field.get(k))) {
            reached.add(field.get(k));
          }
        }
      }
    }
    return words;
  }

  /** An unknown object may be any that has leaked. {@code Object} says too little to count. */
  private void spreadUnknown() {
    Map<String, List<Usage>> leaked = new HashMap<>();
    known.forEach(
        (object, usage) -> {
          Site site = object.site();
          if (site != null && object.leak() != null) {
            site.supertypes()
                .forEach(type -> leaked.computeIfAbsent(type, key -> new ArrayList<>()).add(usage));
          }
        });
    leaked.remove(Hierarchy.OBJECT);
    unknown.forEach(
        (type, usage) -> {
          List<Usage> candidates = leaked.getOrDefault(type, List.of());
          candidates.forEach(candidate -> candidate.add(usage, 1.0 / candidates.size()));
        });
  }
}
