package dev.escapade.analysis.escape;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The producer's half of the analysis. It looks at one method and at no other class, so its result
 * cannot go stale. References that phis join form an alias class with one state.
 */
public final class LocalEscapes {
  private final int[] parent;
  private final @Nullable AliasClass[] classes;

  /** A reference handed to a call, as this parameter of the callee. */
  public record Passing(Node call, int parameter) {}

  /** References with one state. */
  public static final class AliasClass {
    private final List<Passing> passings = new ArrayList<>();
    private @Nullable Escape escape;
    private @Nullable Escape kept;
    private @Nullable Escape lost;
    private List<Node> ownFields = List.of();
    private List<Node> loads = List.of();
    private boolean returned;

    public EscapeState state() {
      return kept != null
          ? EscapeState.ESCAPE
          : escape != null
              ? EscapeState.RETURNED
              : passings.isEmpty() ? EscapeState.BOUND : EscapeState.MAY;
    }

    /** The first escape in the method itself, or null. */
    public @Nullable Escape escape() {
      return escape;
    }

    /** The first escape that is not a return, or null. */
    public @Nullable Escape kept() {
      return kept;
    }

    public List<Passing> passings() {
      return passings;
    }

    /** The first escape that is neither a return nor one of {@link #ownFields}, or null. */
    @Nullable Escape lost() {
      return lost;
    }

    /** In a constructor, the stores of these references into its own object. */
    List<Node> ownFields() {
      return ownFields;
    }

    /** The loads of references from the fields of these objects. */
    List<Node> loads() {
      return loads;
    }

    boolean isReturned() {
      return returned;
    }
  }

  public LocalEscapes(Graph graph) {
    parent = new int[graph.nodeBound()];
    classes = new AliasClass[parent.length];
    Arrays.setAll(parent, id -> id);
    List<Node> nodes = graph.nodes();
    for (Node node : nodes) {
      if (node.isPhi() && node.kind() == Kind.REF) {
        node.inputs().stream()
            .filter(input -> !input.isConstant())
            .forEach(input -> parent[find(input.id())] = find(node.id()));
      }
    }
    // Every class exists from here on, so that threads can share the result.
    graph.parameters().forEach(this::of);
    for (Node node : nodes) {
      if (node.kind() == Kind.REF) {
        of(node);
      }
      if (node.op() instanceof Op.Construct) {
        of(node).passings.add(new Passing(node, 0));
      }
      List<Node> operands = node.operands();
      for (int i = 0; i < operands.size(); i++) {
        if (operands.get(i).kind() == Kind.REF && !operands.get(i).isConstant()) {
          use(node, i, of(operands.get(i)));
        }
      }
    }
  }

  private static void use(Node user, int operand, AliasClass aliases) {
    String reason = directEscape(user, operand);
    if (reason != null) {
      Escape escape = Escape.at(user, reason);
      aliases.escape = Objects.requireNonNullElse(aliases.escape, escape);
      if (user.op() instanceof Op.Return) {
        aliases.returned = true;
        return;
      }
      aliases.kept = Objects.requireNonNullElse(aliases.kept, escape);
      if (fillsOwnField(user)) {
        aliases.ownFields = with(aliases.ownFields, user);
      } else {
        aliases.lost = Objects.requireNonNullElse(aliases.lost, escape);
      }
    } else if (user.op() instanceof Op.Field && user.kind() == Kind.REF) {
      aliases.loads = with(aliases.loads, user);
    } else if (user.isCall()) {
      aliases.passings.add(new Passing(user, Declared.parameter(user, operand)));
    }
  }

  private static boolean fillsOwnField(Node store) {
    return store.op() instanceof Op.Field field
        && !field.isStatic()
        && store.input(0).op() instanceof Op.Param param
        && param.index() == 0
        && store.position().method().isConstructor();
  }

  private static List<Node> with(List<Node> nodes, Node more) {
    List<Node> all = nodes.isEmpty() ? new ArrayList<>(2) : nodes;
    all.add(more);
    return all;
  }

  /** How this use lets its operand out of the method with no callee's help, or null. */
  public static @Nullable String directEscape(Node user, int operand) {
    Op op = user.op();
    if (op instanceof Op.Return) {
      return "it is returned";
    } else if (op instanceof Op.Throw) {
      return "it is thrown";
    } else if (op instanceof Op.Field field
        && field.isStore()
        && (field.isStatic() || operand == 1)) {
      return "it is stored in " + (field.isStatic() ? "static " : "") + "field " + field.member();
    } else if (op instanceof Op.ArrayStore && operand == 2) {
      return "it is stored in an array";
    } else if (op instanceof Op.Dynamic dynamic) {
      return dynamic.isLambda()
          ? "a lambda captures it"
          : "it is passed to invokedynamic " + dynamic.name();
    }
    return null;
  }

  /** The alias class of a reference in the graph. */
  public AliasClass of(Node value) {
    int id = find(value.id());
    AliasClass known = classes[id];
    if (known == null) {
      known = new AliasClass();
      classes[id] = known;
    }
    return known;
  }

  private int find(int id) {
    int at = id;
    while (parent[at] != at) {
      parent[at] = parent[parent[at]];
      at = parent[at];
    }
    return at;
  }
}
