package dev.escapade.reoptimizer.variant;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Copier;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.SourceFrame;
import dev.escapade.reoptimizer.inline.Callee;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.shape.InstanceShape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;

/**
 * One method's variant. It is compiled as a static method of a class of its own, into which the
 * original is inlined. Its callers test the guard, so the frame around the original never shows.
 *
 * @param method the variant: it takes the receiver, the arguments and the carriers
 */
record Variant(MethodInfo original, MethodInfo method, Carriers carriers) {
  private static final int MAX_FIELDS = 16;

  /**
   * Plans the variant of a method.
   *
   * @throws Refusal if the method makes no result that could be sent as fields
   */
  static Variant of(Graph code, String suffix) {
    MethodInfo original = code.method();
    ClassInfo result = resultClass(code);
    List<FieldInfo> fields =
        result == null || InstanceShape.obstacle(result) != null ? null : Hierarchy.layout(result);
    if (result == null || fields == null || fields.isEmpty() || fields.size() > MAX_FIELDS) {
      throw new Refusal("its result cannot be sent as fields");
    }
    Carriers carriers = new Carriers(result, fields);
    List<Type> parameters = new ArrayList<>(List.of(Type.getArgumentTypes(original.descriptor())));
    ClassInfo owner = original.owner();
    if (!original.isStatic()) {
      parameters.add(0, Type.getObjectType(owner.name()));
    }
    parameters.addAll(carriers.parameters());
    String descriptor =
        Type.getMethodDescriptor(Type.getType(Object.class), parameters.toArray(Type[]::new));
    if (Type.getArgumentsAndReturnSizes(descriptor) >> 2 > 128) {
      throw new Refusal("it has too many parameters");
    }
    String name = owner.name() + Link.Variant.MARK + suffix;
    return new Variant(
        original, VariantClass.declare(owner, name, original.name(), descriptor), carriers);
  }

  /** The class of an object that the method makes and returns, or else its declared result. */
  private static @Nullable ClassInfo resultClass(Graph code) {
    List<Node> values = new ArrayList<>();
    for (Block block : code.blocks()) {
      if (block.terminator().op() instanceof Op.Return) {
        values.addAll(block.terminator().inputs());
      }
    }
    for (int i = 0; i < values.size(); i++) {
      Node value = values.get(i);
      if (value.op() instanceof Op.Construct made) {
        return made.constructor().ownerType().resolve();
      } else if (value.isPhi()) {
        value.inputs().stream().filter(input -> !values.contains(input)).forEach(values::add);
      }
    }
    MethodInfo method = code.method();
    return new TypeRef(method.owner(), Type.getReturnType(method.descriptor())).resolve();
  }

  private static Graph empty(MethodInfo method, int parameters) {
    return new Graph(
        new Position(method, 0, -1, null),
        Arrays.stream(Type.getArgumentTypes(method.descriptor()))
            .limit(parameters)
            .map(Kind::of)
            .toList());
  }

  /** The variant before it is optimised. */
  Callee body(Graph code) {
    int own = code.parameters().size();
    Graph graph = empty(method, own + carriers.parameters().size());
    Copier copier = new Copier(graph, position -> position.inlinedAt(graph.start()), 0);
    for (int i = 0; i < own; i++) {
      copier.bind(code.parameters().get(i), graph.parameters().get(i));
    }
    copier.copy(code.blocks());
    graph.jump(graph.entry(), copier.block(code.entry()), graph.start());
    List<Node> lent = graph.parameters().subList(own, graph.parameters().size());
    for (Block block : code.blocks()) {
      if (block.terminator().op() instanceof Op.Return) {
        Block copy = copier.block(block);
        carriers.send(
            graph, new Cursor(graph, copy, graph.start(), null), copy.terminator().input(0), lent);
      }
    }
    graph.mergeBlocks();
    return Callee.of(graph, List.of(), false);
  }

  /** The code to inline in place of the original: it calls the variant and unpacks the answer. */
  Callee bridge() {
    int parameters = Type.getArgumentCount(method.descriptor()) - carriers.parameters().size();
    Graph graph = empty(method, parameters);
    Cursor code = new Cursor(graph, graph.entry(), graph.start(), null);
    code.jump(graph.newBlock());
    List<Node> lent = carriers.lend(code);
    List<Node> operands = new ArrayList<>(graph.parameters());
    operands.addAll(lent);
    ClassInfo home = method.owner();
    Member member = new Member(home, home.name(), method.name(), method.descriptor(), false);
    Node answer = code.add(new Op.Invoke(Opcodes.INVOKESTATIC, member), Kind.REF, operands);
    carriers.receive(graph, code, answer, lent);
    graph.clean();
    // Without resumes, none of its calls is inlined in turn.
    return new Callee(
        Graphs.settle(graph), Map.of(), List.of(original.owner(), carriers.type()), true);
  }

  /** Whether a compilation of {@link #body} has got rid of a result that the original makes. */
  boolean pays(List<Decision> decisions) {
    String type = TypeRef.of(carriers.type()).toString();
    return decisions.stream()
        .anyMatch(
            decision ->
                decision.verdict() != Decision.Verdict.KEPT
                    && decision.subject() == Decision.Subject.ALLOCATION
                    && decision.type().equals(type)
                    && decision.position().equals(Callee.written(decision.position())));
  }

  /**
   * The compiled variant as its caller's rewrite lists it.
   *
   * @param offset where its links start among that rewrite's
   * @param line the line of the original that stands for the code which sends the result
   */
  Link.Variant link(Rewrite compiled, int offset, int line) {
    compiled.code().access = VariantClass.ACCESS;
    for (AbstractInsnNode instruction : compiled.code().instructions) {
      if (instruction instanceof InvokeDynamicInsnNode site && site.bsm.equals(Link.BOOTSTRAP)) {
        site.bsmArgs[1] = (Integer) site.bsmArgs[1] + offset;
      }
    }
    ClassInfo owner = original.owner();
    List<SourceFrame> own =
        List.of(
            new SourceFrame(
                owner.key(), original.name(), original.descriptor(), owner.sourceFile(), line));
    Map<Integer, List<SourceFrame>> lines = new HashMap<>();
    compiled
        .lines()
        .forEach(
            (number, frames) ->
                lines.put(number, frames.size() == 1 ? own : frames.subList(0, frames.size() - 1)));
    return new Link.Variant(
        owner.key(),
        new Rewrite(
            compiled.owner(),
            compiled.code(),
            compiled.token(),
            List.of(),
            Map.copyOf(lines),
            compiled.nextLine()));
  }
}
