package dev.escapade.analysis.types;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Guesses the receivers of a call from what the class that is being optimised does with its own
 * objects. The inference is small enough for class loading, and nothing's correctness may rest on
 * it.
 */
public final class InferredReceivers {
  /** Classes are optimised method by method, so few are needed at a time. */
  private static final int MAX_CACHED_CLASSES = 4;

  private final Templates templates;
  private final Cache<ClassInfo, TypeInference> cache =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(MAX_CACHED_CLASSES)
          .recordStats()
          .build();

  /**
   * The classes found at one call.
   *
   * @param complete whether no other receiver was found
   */
  public record Found(List<ClassInfo> classes, boolean complete) {}

  public InferredReceivers(Templates templates) {
    this.templates = templates;
  }

  /** The receivers at a position, in the contours that its chain of inlined calls leads to. */
  public Found at(Position position) {
    Position outermost = position;
    while (outermost.caller() != null) {
      outermost = outermost.caller();
    }
    TypeInference inference = infer(outermost.context());
    Set<ClassInfo> classes = new LinkedHashSet<>();
    boolean complete = inference.isFinished();
    for (Call call : calls(inference, position)) {
      for (ClassContour object : call.receivers().objects()) {
        Site site = object.site();
        ClassInfo type = site == null ? null : site.type();
        if (type == null) {
          complete = false;
        } else if (object.fits(call.statement().owner().name())) {
          classes.add(type);
        }
      }
    }
    return new Found(List.copyOf(classes), complete && !classes.isEmpty());
  }

  // Inferring may load classes and so re-enter an agent: it must not run under the cache's locks.
  private TypeInference infer(ClassInfo type) {
    TypeInference inference = cache.getIfPresent(type);
    if (inference == null) {
      inference = TypeInference.ofClass(type, templates, Budget.CLASS);
      cache.put(type, inference);
    }
    return inference;
  }

  private static List<Call> calls(TypeInference inference, Position position) {
    Position caller = position.caller();
    List<MethodContour> contours =
        caller == null
            ? List.of()
            : calls(inference, caller).stream()
                .flatMap(call -> call.targets().stream())
                .filter(contour -> runs(contour, position))
                .distinct()
                .toList();
    // A chain through a lambda or other generated code is not followed.
    return (contours.isEmpty() ? inference.methodContours() : contours)
        .stream()
            .filter(contour -> runs(contour, position))
            .flatMap(contour -> contour.calls().stream())
            .filter(call -> call.statement().moment().position().index() == position.index())
            .toList();
  }

  private static boolean runs(MethodContour contour, Position position) {
    return position.method().equals(contour.template().method()) && !contour.template().isBridge();
  }

  /** The cache itself, for its statistics and for eviction. */
  public Cache<ClassInfo, ?> cache() {
    return cache;
  }
}
