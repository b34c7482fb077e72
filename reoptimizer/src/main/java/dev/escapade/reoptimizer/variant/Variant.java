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
import dev.escapade.analysis.ir.Variables;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.SourceFrame;
import dev.escapade.reoptimizer.inline.Callee;
import dev.escapade.reoptimizer.ops.Cursor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;

/**
 * One method's variant. It is compiled as a static method of a class of its own, into which the
 * original is inlined. Its callers test the guard, so the frame around the original never shows.
 *
 * @param method the variant: it takes the receiver, the arguments, their fields and the carriers
 * @param carriers null if the result is returned as it is
 */
record Variant(
    MethodInfo original, MethodInfo method, List<Argument> arguments, @Nullable Carriers carriers) {
  private static final int MAX_FIELDS = 16;

  /**
   * Plans the variant of a method, which takes as many of these arguments as fields as it can.
   *
   * @throws Refusal if neither they nor the result could be sent as fields
   */
  static Variant of(Graph code, List<Argument> wanted, @Nullable Parcel parcel, String suffix) {
    MethodInfo original = code.method();
    ClassInfo owner = original.owner();
    List<Type> parameters = new ArrayList<>(List.of(Type.getArgumentTypes(original.descriptor())));
    if (!original.isStatic()) {
      parameters.add(0, Type.getObjectType(owner.name()));
    }
    List<Argument> arguments = new ArrayList<>();
    int room = MAX_FIELDS;
    for (Argument argument : wanted) {
      if (argument.fields().size() <= room) {
        room -= argument.fields().size();
        arguments.add(argument);
        parameters.addAll(argument.parameters());
      }
    }
    Carriers carriers = parcel == null ? null : new Carriers(parcel);
    if (carriers == null && arguments.isEmpty()) {
      throw new Refusal("nothing can be sent as fields");
    }
    parameters.addAll(carriers == null ? List.of() : carriers.parameters());
    Type result = Type.getReturnType(original.descriptor());
    String descriptor =
        Type.getMethodDescriptor(
            Kind.of(result) == Kind.REF ? Type.getType(Object.class) : result,
            parameters.toArray(Type[]::new));
    if (Type.getArgumentsAndReturnSizes(descriptor) >> 2 > 128) {
      throw new Refusal("it has too many parameters");
    }
    String name = owner.name() + Link.Variant.MARK + suffix;
    return new Variant(
        original,
        VariantClass.declare(owner, name, original.name(), descriptor),
        List.copyOf(arguments),
        carriers);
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
    Graph graph = empty(method, Integer.MAX_VALUE);
    Cursor start = new Cursor(graph, graph.entry(), graph.start(), null);
    start.jump(graph.newBlock());
    int next = code.parameters().size();
    List<Node> own = new ArrayList<>(graph.parameters().subList(0, next));
    for (Argument argument : arguments) {
      int end = next + argument.parameters().size();
      own.set(
          argument.index(),
          argument.receive(
              graph, start, own.get(argument.index()), graph.parameters().subList(next, end)));
      next = end;
    }
    Copier copier = new Copier(graph, position -> position.inlinedAt(graph.start()), 0);
    for (int i = 0; i < own.size(); i++) {
      copier.bind(code.parameters().get(i), own.get(i));
    }
    copier.copy(code.blocks());
    start.jump(copier.block(code.entry()));
    List<Node> lent = graph.parameters().subList(next, graph.parameters().size());
    for (Block block : code.blocks()) {
      if (carriers != null && block.terminator().op() instanceof Op.Return) {
        Block copy = copier.block(block);
        carriers.send(
            graph, new Cursor(graph, copy, graph.start(), null), copy.terminator().input(0), lent);
      }
    }
    Variables.resolve(graph);
    graph.mergeBlocks();
    return Callee.of(graph, List.of(), false);
  }

  /** The code to inline in place of the original: it calls the variant and unpacks the answer. */
  Callee bridge() {
    Graph graph =
        empty(method, Type.getArgumentCount(original.descriptor()) + (original.isStatic() ? 0 : 1));
    Cursor code = new Cursor(graph, graph.entry(), graph.start(), null);
    code.jump(graph.newBlock());
    List<ClassInfo> sources = new ArrayList<>(List.of(original.owner()));
    List<Node> operands = new ArrayList<>(graph.parameters());
    for (Argument argument : arguments) {
      argument.send(graph, code, operands);
      sources.add(argument.type());
    }
    List<Node> lent = carriers == null ? List.of() : carriers.lend(code);
    operands.addAll(lent);
    ClassInfo home = method.owner();
    Member member = new Member(home, home.name(), method.name(), method.descriptor(), false);
    Kind kind = Kind.of(Type.getReturnType(method.descriptor()));
    Node answer = code.add(new Op.Invoke(Opcodes.INVOKESTATIC, member), kind, operands);
    if (carriers == null) {
      code.leave(new Op.Return(), kind == Kind.VOID ? List.of() : List.of(answer));
    } else {
      carriers.receive(graph, code, answer, lent);
      Optional.ofNullable(carriers.type().resolve()).ifPresent(sources::add);
    }
    Variables.resolve(graph);
    graph.clean();
    // Without resumes, none of its calls is inlined in turn.
    return new Callee(Graphs.settle(graph), Map.of(), List.copyOf(sources), true);
  }

  /** Whether a compilation of {@link #body} has got rid of a result that the original makes. */
  boolean paysForResult(List<Decision> decisions) {
    return carriers != null && removes(decisions, carriers.type(), true);
  }

  /** The arguments whose copies such a compilation need not make. */
  List<Argument> payingArguments(List<Decision> decisions) {
    return arguments.stream()
        .filter(argument -> removes(decisions, TypeRef.of(argument.type()), false))
        .toList();
  }

  private static boolean removes(List<Decision> decisions, TypeRef made, boolean inOriginal) {
    String type = made.toString();
    return decisions.stream()
        .anyMatch(
            decision ->
                decision.verdict() != Decision.Verdict.KEPT
                    && decision.subject() == Decision.Subject.ALLOCATION
                    && decision.type().equals(type)
                    && (decision.position().caller() != null) == inOriginal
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
