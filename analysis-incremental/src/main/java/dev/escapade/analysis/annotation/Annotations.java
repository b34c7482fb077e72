package dev.escapade.analysis.annotation;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.escape.Claims;
import dev.escapade.analysis.escape.EscapeState;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads and verifies annotations, and hands their states to the analysis. That something escapes is
 * believed on the checksum alone, since a lie can only lose an optimisation. That something is
 * bound is believed only once its class has been verified.
 */
public final class Annotations implements Claims {
  private static final Check ABSENT = new Check.Absent();

  private final Graphs graphs;
  private final Cache<ClassInfo, Check> checks =
      Caffeine.newBuilder().executor(Runnable::run).weakKeys().maximumSize(4_000).build();

  public Annotations(Graphs graphs) {
    this.graphs = graphs;
  }

  /**
   * Verifies a class file on its own.
   *
   * @throws Refusal if it is not a class file that the analysis understands
   */
  public static Check verify(byte[] bytes) {
    if (Layout.of(bytes) == null) {
      throw new Refusal("malformed class file");
    }
    ClassInfo type = Producer.alone(bytes);
    return verify(type, read(type), Producer::graph);
  }

  /** Verifies a class's annotation against its code, in time linear in its SSA form. */
  public Check verify(ClassInfo type) {
    Check check = verify(type, lookUp(type), graphs::find);
    checks.put(type, check);
    return check;
  }

  private static Check verify(
      ClassInfo type, Check check, Function<MethodInfo, @Nullable Graph> graphs) {
    if (!(check instanceof Check.Accepted accepted) || accepted.verified()) {
      return check;
    }
    try {
      for (MethodInfo method : type.methods()) {
        MethodStates states = accepted.of(method);
        if (states != null
            && !states.fit(method, graphs.apply(method))
            && !fitAlone(states, method)) {
          return new Check.Rejected(
              "the annotation is forged: it does not fit the code of "
                  + method.name()
                  + Names.parameters(method));
        }
      }
    } catch (RuntimeException e) {
      return malformed(e);
    }
    return new Check.Accepted(accepted.methods(), true);
  }

  /** The producer had more exception edges, since it could not tell that a class links. */
  private static boolean fitAlone(MethodStates states, MethodInfo method) {
    MethodInfo alone =
        Objects.requireNonNull(
            Producer.alone(method.owner().bytes()).method(method.name(), method.descriptor()));
    return states.fit(alone, Producer.graph(alone));
  }

  private Check lookUp(ClassInfo type) {
    Check check = type.isPlatform() ? ABSENT : checks.getIfPresent(type);
    if (check == null) {
      check = read(type);
      checks.put(type, check);
    }
    return check;
  }

  private static Check read(ClassInfo type) {
    Layout layout = Layout.of(type.bytes());
    try {
      return layout == null || layout.start == 0
          ? ABSENT
          : new Check.Accepted(Attribute.read(type, layout), false);
    } catch (RuntimeException e) {
      return malformed(e);
    }
  }

  private static Check malformed(RuntimeException cause) {
    return new Check.Rejected(
        cause instanceof Refusal refusal
            ? refusal.reason()
            : "malformed class file (" + cause + ")");
  }

  @Override
  public @Nullable EscapeState ofParameter(MethodInfo method, int index) {
    if (!(lookUp(method.owner()) instanceof Check.Accepted accepted)) {
      return null;
    }
    MethodStates states = accepted.of(method);
    int at = MethodStates.referencesBefore(method, index);
    if (states == null || at == MethodStates.referencesBefore(method, index + 1)) {
      return null;
    }
    EscapeState state = states.parameters().get(at);
    return state == EscapeState.BOUND && !accepted.verified() ? null : state;
  }

  @Override
  public boolean allocationsEscape(MethodInfo method) {
    MethodStates states =
        lookUp(method.owner()) instanceof Check.Accepted accepted ? accepted.of(method) : null;
    return states != null
        && !states.allocations().contains(EscapeState.MAY)
        && !states.allocations().contains(EscapeState.BOUND);
  }
}
