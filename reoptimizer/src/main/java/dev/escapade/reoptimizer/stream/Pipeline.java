package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.Hierarchy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Calls that each take the stream of the one before, which nothing else sees.
 *
 * @param calls the source, the intermediate operations and the terminal one
 * @param bystanders other calls that run while the pipeline is half built
 * @param edge the index of the first of two calls that lead out of a {@link Spread}, or -1
 */
record Pipeline(List<Node> calls, List<Node> bystanders, int edge) {
  private static final int MAX_CALLS = 16;

  /** The elements of the stream that a node returns, or null if it is no call that returns one. */
  static @Nullable Element produced(Node node) {
    return node.op() instanceof Op.Invoke call && call.member().descriptor().endsWith("Stream;")
        ? Element.ofStream(Type.getReturnType(call.member().descriptor()).getInternalName())
        : null;
  }

  static Member member(Node call) {
    return ((Op.Invoke) call.op()).member();
  }

  /** The elements of the stream that an operation is called on. */
  static Element consumed(Node operation) {
    return Objects.requireNonNull(Element.ofStream(member(operation).owner()));
  }

  /** Follows the stream that {@code source} returns to its end, or gives null if it is shared. */
  static @Nullable Pipeline from(Node source, List<List<Node>> uses) {
    List<Node> calls = new ArrayList<>(List.of(source));
    List<Node> bystanders = new ArrayList<>();
    int edge = -1;
    for (Node stream = source; produced(stream) != null; stream = calls.get(calls.size() - 1)) {
      List<Node> users = new ArrayList<>();
      for (Node user : uses.get(stream.id())) {
        boolean onlyToResume = user.isCall() && !user.operands().contains(stream);
        if (!passes(stream, user)) {
          (onlyToResume ? bystanders : users).add(user);
        }
      }
      if (users.size() != 1 || !continues(stream, users.get(0)) || calls.size() == MAX_CALLS) {
        return null;
      }
      edge = Spread.isEdge(users.get(0)) ? calls.size() : edge;
      calls.add(users.get(0));
    }
    Pipeline pipeline = new Pipeline(calls, bystanders, edge);
    return Collections.disjoint(calls, bystanders) && pipeline.isOneAcrossEdge() ? pipeline : null;
  }

  private static boolean passes(Node stream, Node user) {
    return user.op() instanceof Op.CheckCast cast
        && (cast.type().name().equals(Hierarchy.OBJECT)
            || Element.ofStream(cast.type().name()) == produced(stream));
  }

  private static boolean continues(Node stream, Node user) {
    return user.op() instanceof Op.Invoke call
        && user.resume() != null
        && (Spread.isEdge(user)
            || (call.opcode() == Opcodes.INVOKEINTERFACE
                && Element.ofStream(call.member().owner()) == produced(stream)))
        && user.input(0).equals(stream)
        && call.member().method() != null
        && !repeats(user.block(), stream.block());
  }

  /**
   * Whether an inner stream and what follows it behave as one pipeline would. If the outer one can
   * stop early, JDKs differ in how they run an inner stream that has stages. And an inner one that
   * can stop early says nothing about how a later {@code flatMap} runs.
   */
  private boolean isOneAcrossEdge() {
    if (edge < 0) {
      return true;
    }
    List<Node> outer = calls.subList(edge + 2, calls.size());
    return produced(calls.get(edge - 1)) == produced(calls.get(edge + 1))
        && (edge == 1
            || !isStepwise()
            || (outer.stream().noneMatch(Pipeline::stopsEarly) && !spreads()));
  }

  boolean isOfEdge(Node call) {
    return edge >= 0 && calls.subList(edge, edge + 2).contains(call);
  }

  /** Whether it has a {@code flatMap} of its own. */
  boolean spreads() {
    return stages().stream()
        .anyMatch(call -> !isOfEdge(call) && Spread.isNamed(member(call).name()));
  }

  /** Whether it can stop early; see {@link Traversal}. */
  boolean isStepwise() {
    return operations().stream().anyMatch(Pipeline::stopsEarly);
  }

  private static boolean stopsEarly(Node operation) {
    String name = member(operation).name();
    return PlainStage.stopsEarly(name) || name.endsWith("Match") || name.startsWith("find");
  }

  /** The calls that a program has written. */
  List<Node> written() {
    return edge < 0 ? calls : calls.subList(0, edge);
  }

  /** Whether a use can run twice for one definition, which a stream answers with an exception. */
  private static boolean repeats(Block use, Block definition) {
    Set<Block> seen = new HashSet<>(List.of(definition));
    Deque<Block> work = new ArrayDeque<>(use.equals(definition) ? List.of() : List.of(use));
    while (!work.isEmpty()) {
      work.remove().predecessors().stream().filter(seen::add).forEach(work::add);
    }
    return !use.equals(definition) && seen.contains(use);
  }

  Node source() {
    return calls.get(0);
  }

  List<Node> stages() {
    return calls.subList(1, calls.size() - 1);
  }

  Node terminal() {
    return calls.get(calls.size() - 1);
  }

  /** The stages and the terminal operation. */
  List<Node> operations() {
    return calls.subList(1, calls.size());
  }

  /** The operands of an operation, without its stream. */
  static List<Node> arguments(Node operation) {
    return operation.operands().subList(1, operation.operands().size());
  }
}
