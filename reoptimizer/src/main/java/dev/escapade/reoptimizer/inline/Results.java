package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.Knowledge;
import dev.escapade.reoptimizer.stream.Feeders;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Guesses which methods return a new object. Where the summaries lose the trail, at a virtual call
 * or after a few frames, the sampled stacks show how it goes on.
 */
final class Results {
  /** The largest callee that is inlined for a result that was not sampled. */
  private static final int MAX_UNSAMPLED_SIZE = 12;

  private final Knowledge knowledge;
  private final Focus focus;
  private final Map<MethodInfo, Boolean> known = new HashMap<>();

  Results(Attempt attempt) {
    this.knowledge = attempt.knowledge();
    this.focus = attempt.profile().focus();
  }

  /**
   * Whether a callee is worth inlining for the object that it returns; null stands for a lambda.
   */
  boolean isWorthInlining(@Nullable MethodInfo method) {
    return method == null
        || (returnsFresh(method)
            && (focus.passes(method) || has(method, code -> code.size() <= MAX_UNSAMPLED_SIZE)));
  }

  /** The same for the stream that it returns. */
  boolean mayBeginPipeline(@Nullable MethodInfo method) {
    return method == null || has(method, Feeders::mayBegin);
  }

  private boolean has(MethodInfo method, Predicate<Graph> property) {
    Graph code = knowledge.graphs().find(method);
    return code != null && property.test(code);
  }

  private boolean returnsFresh(MethodInfo method) {
    Boolean fresh = known.putIfAbsent(method, false);
    if (fresh == null) {
      fresh =
          knowledge.summaries().returnsFresh(method)
              || (!focus.isEmpty() && focus.passes(method) && passesOn(method));
      known.put(method, fresh);
    }
    return fresh;
  }

  /** Whether it is worth asking for the receivers of a virtual call, for the sake of its result. */
  boolean mayReturnFresh(Node call, MethodInfo resolved) {
    String descriptor = resolved.descriptor();
    boolean generic = resolved.is(Opcodes.ACC_ABSTRACT) && resolved.owner().isPlatform();
    return returnsFresh(resolved)
        || returnsSample(call)
        || (generic
            && !descriptor.endsWith(")Ljava/lang/Object;")
            && !descriptor.endsWith(")Ljava/lang/String;"))
        || (generic && resolved.name().equals("next"));
  }

  /** Whether a method returns what a sampled call has returned to it. */
  private boolean passesOn(MethodInfo method) {
    Graph graph = knowledge.graphs().find(method);
    Deque<Node> work = new ArrayDeque<>(graph == null ? List.of() : graph.results());
    Set<Node> seen = new HashSet<>();
    while (!work.isEmpty()) {
      Node value = work.remove();
      if (value.isPhi() && seen.add(value)) {
        work.addAll(value.inputs());
      } else if (value.op() instanceof Op.Invoke && returnsSample(value)) {
        return true;
      }
    }
    return false;
  }

  /** Whether a call is to one of the JDK's interfaces for lambdas. */
  static boolean isFunction(Member called) {
    return called.owner().startsWith("java/util/function/")
        || called.owner().equals("java/util/Comparator");
  }

  /** Whether the result of a call may be an object that was sampled on its line. */
  boolean returnsSample(Node call) {
    Member member = Objects.requireNonNull(Declared.member(call));
    if (focus.isEmpty() || !focus.passes(call.position())) {
      return false;
    }
    MethodInfo target = Declared.target(call);
    if (target != null) {
      return focus.passes(target) && returnsFresh(target);
    }
    if (isFunction(member) && call.position().context().isPlatform()) {
      // The JDK passes on what a function returns, and the frame that boxes it is hidden.
      return true;
    }
    return focus.owners(member.name()).stream()
        .map(owner -> call.position().context().loader().find(owner.replace('.', '/')))
        .filter(Objects::nonNull)
        .map(type -> type.method(member.name(), member.descriptor()))
        .anyMatch(method -> method != null && returnsFresh(method));
  }
}
