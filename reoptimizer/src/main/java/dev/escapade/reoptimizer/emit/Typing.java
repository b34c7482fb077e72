package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Dominators;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Gives every reference the type that the verifier will see, and every node its {@link Form}. */
final class Typing {
  private static final int MAX_ROUNDS = 100;

  private final Graph graph;
  private final Naming naming;
  private final String[] types;
  private final @Nullable Form[] forms;

  Typing(Graph graph, Naming naming, boolean detours) {
    this.graph = graph;
    this.naming = naming;
    nameCastResults();
    types = new String[graph.nodeBound()];
    forms = new Form[graph.nodeBound()];
    Arrays.fill(types, Naming.NULL);
    Selection selection = new Selection(graph, naming, detours, this::typeOf);
    List<Node> nodes = graph.nodes();
    boolean merges = nodes.stream().anyMatch(node -> node.isPhi() && node.kind() == Kind.REF);
    boolean changed = true;
    for (int round = 0; changed; round++) {
      if (round == MAX_ROUNDS) {
        throw new Refusal("the types of the method's values do not settle");
      }
      changed = false;
      for (Node node : nodes) {
        String type = infer(node, selection);
        changed |= merges && !type.equals(types[node.id()]);
        types[node.id()] = type;
      }
    }
  }

  String typeOf(Node value) {
    if (value.op() instanceof Op.Const constant) {
      return constant.value() instanceof String ? "java/lang/String" : Naming.NULL;
    }
    return types[value.id()];
  }

  Form formOf(Node node) {
    return Objects.requireNonNull(forms[node.id()]);
  }

  private String infer(Node node, Selection selection) {
    if (node.isPhi()) {
      String type = types[node.id()];
      for (Node input : node.kind() == Kind.REF ? node.inputs() : List.<Node>of()) {
        type = join(type, typeOf(input));
      }
      return type;
    }
    Form form = selection.of(node);
    forms[node.id()] = form;
    boolean given = node.op() instanceof Op.Param || node.op() instanceof Op.Catch;
    return given ? Objects.requireNonNull(Declared.type(node)).name() : form.result();
  }

  /** Never a common superclass: the verifier would have to load classes to agree with that. */
  private static String join(String a, String b) {
    if (a.equals(b) || b.equals(Naming.NULL)) {
      return a;
    } else if (a.equals(Naming.NULL)) {
      return b;
    } else if (a.startsWith("[") && b.startsWith("[") && a.length() > 2 && b.length() > 2) {
      return "["
          + Naming.descriptor(
              join(
                  Type.getType(a.substring(1)).getInternalName(),
                  Type.getType(b.substring(1)).getInternalName()));
    }
    return Hierarchy.OBJECT;
  }

  /** Makes the uses below each cast use its result, so that they need no cast of their own. */
  private void nameCastResults() {
    List<Node> casts =
        graph.nodes().stream().filter(node -> node.op() instanceof Op.CheckCast).toList();
    if (casts.isEmpty()) {
      return;
    }
    Dominators dominators = new Dominators(graph);
    List<List<Node>> uses = graph.uses();
    for (Node cast : casts) {
      cast.yieldOperand();
      Node value = cast.input(0);
      if (value.isConstant() || !informs(((Op.CheckCast) cast.op()).type(), value)) {
        continue;
      }
      Node origin = value;
      while (origin.op() instanceof Op.CheckCast) {
        origin = origin.input(0);
      }
      Block home = cast.block().landingOf(cast) == null ? cast.block() : cast.block().successor(0);
      for (Node user : uses.get(origin.id())) {
        for (int i = 0; i < user.inputs().size(); i++) {
          Block block = user.isPhi() ? user.block().predecessors().get(i) : user.block();
          if (user.input(i).equals(value)
              && dominators.dominates(home, block)
              && (user.isPhi() || follows(user, cast))) {
            user.inputs().set(i, cast);
          }
        }
      }
    }
  }

  private boolean informs(TypeRef type, Node value) {
    ClassInfo target = type.resolve();
    TypeRef declared =
        value.op() instanceof Op.CheckCast earlier ? earlier.type() : Declared.type(value);
    boolean vague = declared == null || declared.name().equals(Hierarchy.OBJECT);
    return type.isArray()
        || (naming.canName(type) && (vague || target == null || !target.isInterface()));
  }

  private static boolean follows(Node user, Node cast) {
    List<Node> nodes = cast.block().nodes();
    return !user.block().equals(cast.block())
        || user.op() instanceof Op.Terminator
        || nodes.indexOf(user) > nodes.indexOf(cast);
  }
}
