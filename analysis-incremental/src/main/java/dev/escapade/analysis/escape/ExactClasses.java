package dev.escapade.analysis.escape;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the one class that a value has unless it is null: that of a new object, of an argument that
 * was one, or of what a factory makes. No class that arrives later can change such an answer.
 *
 * <p>A <i>context</i> has that class, or null, for each parameter of the value's method.
 */
final class ExactClasses {
  /** The most factories that are followed, one inside or after another. */
  private static final int MAX_DEPTH = 3;

  private final Graphs graphs;
  private final Set<ClassKey> dependencies;

  ExactClasses(Graphs graphs, Set<ClassKey> dependencies) {
    this.graphs = graphs;
    this.dependencies = dependencies;
  }

  void dependOn(Member member) {
    ClassInfo named = member.ownerType().resolve();
    dependencies.add(
        named != null ? named.key() : new ClassKey(member.context().loader(), member.owner()));
  }

  @Nullable ClassInfo ofReceiver(Node call, List<@Nullable ClassInfo> context) {
    return of(call.input(0), context, MAX_DEPTH);
  }

  /** The method that a virtual call runs on this class. */
  @Nullable MethodInfo select(Member member, @Nullable ClassInfo receiver) {
    MethodInfo resolved = member.method();
    if (receiver == null || resolved == null || resolved.isStatic()) {
      return null;
    }
    dependencies.add(receiver.key());
    return Hierarchy.select(receiver, resolved);
  }

  /** The callee's context. It reads no other method, so {@code receiver} is given if known. */
  List<@Nullable ClassInfo> inCallee(
      Node call, @Nullable ClassInfo receiver, List<@Nullable ClassInfo> context) {
    List<@Nullable ClassInfo> classes = new ArrayList<>(call.inputs().size() + 1);
    if (call.op() instanceof Op.Construct) {
      classes.add(of(call, context, 0));
    }
    for (Node operand : call.operands()) {
      classes.add(classes.isEmpty() && receiver != null ? receiver : of(operand, context, 0));
    }
    return classes;
  }

  private @Nullable ClassInfo of(Node value, List<@Nullable ClassInfo> context, int depth) {
    if (value.op() instanceof Op.Construct construct) {
      return construct.constructor().ownerType().resolve();
    } else if (value.op() instanceof Op.Param param) {
      return param.index() < context.size() ? context.get(param.index()) : null;
    } else if (depth == 0) {
      return null;
    } else if (value.op() instanceof Op.Invoke invoke) {
      return ofResult(value, invoke, context, depth - 1);
    }
    return value.isPhi() ? common(List.of(value), context, depth - 1) : null;
  }

  private @Nullable ClassInfo ofResult(
      Node call, Op.Invoke invoke, List<@Nullable ClassInfo> context, int depth) {
    dependOn(invoke.member());
    MethodInfo target = Declared.target(call);
    ClassInfo receiver = null;
    if (target == null && invoke.isVirtual()) {
      receiver = of(call.input(0), context, depth);
      target = select(invoke.member(), receiver);
    }
    if (target == null) {
      return null;
    }
    dependencies.add(target.owner().key());
    Graph graph = graphs.find(target);
    List<Node> results = new ArrayList<>();
    for (Block block : graph == null ? List.<Block>of() : graph.blocks()) {
      if (block.terminator().op() instanceof Op.Return) {
        results.addAll(block.terminator().inputs());
      }
    }
    return common(results, inCallee(call, receiver, context), depth);
  }

  /** The class of all these values and of what their phis merge. */
  private @Nullable ClassInfo common(
      List<Node> values, List<@Nullable ClassInfo> context, int depth) {
    List<Node> work = new ArrayList<>(values);
    Set<Node> seen = new HashSet<>(values);
    ClassInfo common = null;
    for (int i = 0; i < work.size(); i++) {
      Node value = work.get(i);
      if (value.isPhi()) {
        value.inputs().stream().filter(seen::add).forEach(work::add);
      } else if (!value.isNull()) {
        ClassInfo own = of(value, context, depth);
        if (own == null || !own.same(Objects.requireNonNullElse(common, own))) {
          return null;
        }
        common = own;
      }
    }
    return common;
  }
}
