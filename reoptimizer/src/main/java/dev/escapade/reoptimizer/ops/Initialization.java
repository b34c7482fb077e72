package dev.escapade.reoptimizer.ops;

import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import java.util.List;
import java.util.Set;

/** Decides whether initialising a class at some point can be observed. */
public final class Initialization {
  /** The initialisers here only set constants, so running one later changes nothing. */
  private static final Set<String> INERT_PACKAGES =
      Set.of("java/lang", "java/util", "java/math", "java/util/function", "jdk/internal/util");

  private Initialization() {}

  /** Whether an {@code Initialize} node can have any effect. */
  public static boolean matters(Op.Initialize initialize, Position position) {
    ClassInfo type = initialize.type().resolve();
    if (type == null || !initialize.type().links()) {
      return true;
    }
    for (Position at = position; at != null; at = at.caller()) {
      // Code of a class runs only once it and its superclasses have begun to initialise.
      List<ClassInfo> running =
          at.context().isInterface() ? List.of(at.context()) : Hierarchy.superclasses(at.context());
      if (running != null && running.stream().anyMatch(type::same)) {
        return false;
      }
    }
    return runsCode(type);
  }

  /** Whether the class or anything above it has an initialiser that a program could notice. */
  public static boolean runsCode(ClassInfo type) {
    List<ClassInfo> all = Hierarchy.supertypes(type);
    return all == null
        || all.stream()
            .anyMatch(
                each ->
                    each.method("<clinit>", "()V") != null
                        && !(each.isPlatform() && INERT_PACKAGES.contains(each.packageName())));
  }
}
