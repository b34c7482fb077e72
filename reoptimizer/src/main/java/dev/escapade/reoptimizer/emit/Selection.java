package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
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
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.ops.Bootstraps;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;

/** Chooses the instructions for each node, given the verifier's types of its operands. */
final class Selection {
  private static final String ARRAY_ELEMENTS = "IJFDLBCS";
  private static final String PRIMITIVE_ARRAYS = "ZCFDBSIJ";

  private final Graph graph;
  private final ClassInfo root;
  private final Naming naming;
  private final boolean detours;
  private final Function<Node, String> typeOf;
  private final Map<String, Integer> dynamicCopies = new HashMap<>();

  Selection(Graph graph, Naming naming, boolean detours, Function<Node, String> typeOf) {
    this.detours = detours;
    this.graph = graph;
    this.root = graph.method().owner();
    this.naming = naming;
    this.typeOf = typeOf;
    for (Node node : graph.nodes()) {
      if (node.op() instanceof Op.Dynamic dynamic) {
        dynamicCopies.merge(dynamic.site(), 1, Integer::sum);
      }
    }
  }

  Form of(Node node) {
    Op op = node.op();
    if (op instanceof Op.Arith arith) {
      return plain(new InsnNode(arith.opcode()));
    } else if (op instanceof Op.Field field) {
      return field(node, field);
    } else if (op instanceof Op.Invoke invoke) {
      return invoke(node, invoke);
    } else if (op instanceof Op.Construct construct) {
      return construct(node, construct.constructor());
    } else if (op instanceof Op.Dynamic dynamic) {
      return dynamic(node, dynamic);
    } else if (op instanceof Op.ArrayLoad load) {
      return element(node, load.opcode(), load.opcode() - Opcodes.IALOAD);
    } else if (op instanceof Op.ArrayStore store) {
      return element(node, store.opcode(), store.opcode() - Opcodes.IASTORE);
    } else if (op instanceof Op.ArrayLength) {
      return isArrayOrNull(typeOf.apply(node.input(0)))
          ? plain(new InsnNode(Opcodes.ARRAYLENGTH))
          : plain(
              new MethodInsnNode(
                  Opcodes.INVOKESTATIC,
                  "java/lang/reflect/Array",
                  "getLength",
                  "(Ljava/lang/Object;)I"));
    } else if (op instanceof Op.NewArray array) {
      return newArray(array.type(), node.inputs().size());
    } else if (op instanceof Op.InstanceOf test) {
      return typed(
          Opcodes.INSTANCEOF,
          test.type(),
          new TypeInsnNode(Opcodes.INSTANCEOF, test.type().name()),
          test.type());
    } else if (op instanceof Op.CheckCast cast) {
      return typed(
          Opcodes.CHECKCAST,
          cast.type(),
          new TypeInsnNode(Opcodes.CHECKCAST, cast.type().name()),
          cast.type());
    } else if (op instanceof Op.ClassConstant constant) {
      return typed(
          Opcodes.LDC,
          constant.type(),
          new LdcInsnNode(constant.type().type()),
          TypeRef.of(root, "java/lang/Class"));
    } else if (op instanceof Op.LinkedConstant constant) {
      Object value = constant.value();
      String type =
          value instanceof ConstantDynamic dynamic
              ? Type.getType(dynamic.getDescriptor()).getInternalName()
              : value instanceof Handle
                  ? "java/lang/invoke/MethodHandle"
                  : "java/lang/invoke/MethodType";
      return new Form(List.of(), List.of(), List.of(new LdcInsnNode(value)), null, type);
    } else if (op instanceof Op.NullCheck) {
      return plain(
          new MethodInsnNode(
              Opcodes.INVOKEVIRTUAL, Hierarchy.OBJECT, "getClass", "()Ljava/lang/Class;"),
          new InsnNode(Opcodes.POP));
    } else if (op instanceof Op.Initialize initialize) {
      ClassInfo type = initialize.type().resolve();
      return type != null && initialize.type().links()
          ? linked(new Link.Initialize(type.key()), null)
          : plain(
              new TypeInsnNode(Opcodes.NEW, initialize.type().name()), new InsnNode(Opcodes.POP));
    } else if (op instanceof Op.Return && node.inputs().size() == 1) {
      return exit(node, Type.getReturnType(graph.method().descriptor()));
    } else if (op instanceof Op.Throw) {
      return exit(node, Type.getType(Throwable.class));
    } else if (op instanceof Synthetic synthetic) {
      return synthetic(synthetic);
    }
    return plain();
  }

  private Form synthetic(Synthetic op) {
    if (op instanceof Synthetic.Allocate allocate) {
      return linked(new Link.Materialize(allocate.type().key(), List.of()), null);
    } else if (op instanceof Synthetic.Materialize make) {
      List<Link.Slot> slots =
          make.fields().stream()
              .map(f -> new Link.Slot(f.owner().key(), f.name(), f.descriptor()))
              .toList();
      return linked(new Link.Materialize(make.type().key(), slots), null);
    } else if (op instanceof Synthetic.IsExact test) {
      return test.type().is(Opcodes.ACC_FINAL) && naming.canName(TypeRef.of(test.type()))
          ? plain(new TypeInsnNode(Opcodes.INSTANCEOF, test.type().name()))
          : linked(new Link.IsExact(test.type().key()), null);
    } else if (op instanceof Synthetic.Guard guard) {
      return linked(new Link.Guard(List.copyOf(guard.assumptions())), null);
    } else if (op instanceof Synthetic.IsStoredLambda test) {
      return linked(new Link.IsStoredLambda(test.host().key(), test.name()), null);
    } else if (op instanceof Synthetic.StoredCapture capture) {
      return linked(
          new Link.StoredCapture(
              capture.host().key(), capture.index(), capture.type().getDescriptor()),
          new TypeRef(capture.host(), capture.type()));
    } else if (op instanceof Synthetic.Probe probe) {
      return linked(new Link.Probe(probe.site()), null);
    } else if (op instanceof Synthetic.Freeze) {
      return plain(
          new InsnNode(Opcodes.POP),
          new MethodInsnNode(
              Opcodes.INVOKESTATIC, "java/lang/invoke/VarHandle", "releaseFence", "()V"));
    }
    throw new IllegalStateException(op + " should have been folded");
  }

  private Form exit(Node node, Type type) {
    List<@Nullable TypeRef> operands = wanted(root, null, type);
    if (!fits(node, operands)) {
      throw new Refusal("the result's type " + type.getClassName() + " cannot be named");
    }
    return new Form(operands, List.of(), List.of(), null, Hierarchy.OBJECT);
  }

  private Form field(Node node, Op.Field op) {
    Member member = op.member();
    FieldInfo field = op.resolve();
    Type type = Type.getType(member.descriptor());
    TypeRef receiver =
        op.isStatic()
            ? null
            : field != null && naming.isProtectedElsewhere(field.owner(), field.access())
                ? TypeRef.of(root)
                : member.ownerType();
    List<@Nullable TypeRef> operands =
        op.isStore()
            ? wanted(member.context(), receiver, type)
            : wanted(member.context(), receiver);
    boolean inlinedFinalStore =
        op.isStore()
            && field != null
            && field.is(Opcodes.ACC_FINAL)
            && node.position().caller() != null;
    boolean usable =
        naming.isOwn(member.context())
            || (field != null && naming.canUse(member, field.owner(), field.access()));
    if (usable && !inlinedFinalStore && fits(node, operands)) {
      AbstractInsnNode insn =
          new FieldInsnNode(op.opcode(), member.owner(), member.name(), member.descriptor());
      return new Form(operands, List.of(), List.of(insn), null, type.getInternalName());
    }
    return linked(
        new Link.Field(
            member.context().key(),
            op.opcode(),
            member.owner(),
            member.name(),
            member.descriptor()),
        Declared.type(node));
  }

  private Form invoke(Node node, Op.Invoke op) {
    Member member = op.member();
    MethodInfo method = member.method();
    boolean special = op.opcode() == Opcodes.INVOKESPECIAL;
    TypeRef receiver = null;
    if (op.opcode() != Opcodes.INVOKESTATIC) {
      boolean guarded =
          method != null
              && naming.isProtectedElsewhere(method.owner(), method.access())
              && !typeOf.apply(node.input(0)).startsWith("[");
      receiver = special || guarded ? TypeRef.of(root) : member.ownerType();
    }
    List<@Nullable TypeRef> operands =
        wanted(member.context(), receiver, Type.getArgumentTypes(member.descriptor()));
    boolean usable =
        naming.isOwn(member.context())
            || (!special
                && (method == null
                    ? Declared.isArrayClone(node) && naming.canName(member.ownerType())
                    : naming.canUse(member, method.owner(), method.access())));
    if (usable
        && naming.canExpress(op.opcode(), member)
        && fits(node, operands)
        && !takesDetour(node, member)) {
      AbstractInsnNode insn =
          new MethodInsnNode(
              op.opcode(),
              member.owner(),
              member.name(),
              member.descriptor(),
              member.inInterface());
      return new Form(
          operands,
          List.of(),
          List.of(insn),
          null,
          Type.getReturnType(member.descriptor()).getInternalName());
    }
    if (member.name().equals("<init>") || (method != null && method.isCallerSensitive())) {
      throw new Refusal("an argument's type in the call of " + member + " cannot be named");
    }
    return linked(
        new Link.Invoke(
            member.context().key(),
            op.opcode(),
            member.owner(),
            member.name(),
            member.descriptor(),
            op.isVirtual() && Declared.target(node) == null ? site(node.position()) : 0),
        Declared.type(node));
  }

  private static int site(Position call) {
    return 31 * (call.method().name() + call.method().descriptor()).hashCode() + call.index();
  }

  private boolean takesDetour(Node call, Member member) {
    return detours && CallDetours.suit(call, member, naming, graph.method());
  }

  private Form construct(Node node, Member member) {
    MethodInfo method = member.method();
    List<@Nullable TypeRef> operands =
        wanted(member.context(), null, Type.getArgumentTypes(member.descriptor()));
    boolean usable =
        naming.isOwn(member.context())
            || (method != null && naming.canUse(member, method.owner(), method.access()));
    if (usable && fits(node, operands) && !takesDetour(node, member)) {
      return new Form(
          operands,
          List.of(new TypeInsnNode(Opcodes.NEW, member.owner()), new InsnNode(Opcodes.DUP)),
          List.of(
              new MethodInsnNode(
                  Opcodes.INVOKESPECIAL, member.owner(), "<init>", member.descriptor())),
          null,
          member.owner());
    }
    return linked(
        new Link.Construct(member.context().key(), member.owner(), member.descriptor()), null);
  }

  private Form dynamic(Node node, Op.Dynamic op) {
    List<@Nullable TypeRef> operands =
        wanted(op.context(), null, Type.getArgumentTypes(op.descriptor()));
    boolean copied = dynamicCopies.getOrDefault(op.site(), 0) > 1;
    boolean stateless = Bootstraps.isKnown(op) && !op.isLambda();
    if (naming.isOwn(op.context()) && (stateless || !copied) && fits(node, operands)) {
      AbstractInsnNode insn =
          new InvokeDynamicInsnNode(
              op.name(), op.descriptor(), op.bootstrap(), op.arguments().toArray());
      return new Form(
          operands,
          List.of(),
          List.of(insn),
          null,
          Type.getReturnType(op.descriptor()).getInternalName());
    }
    if (!Bootstraps.isKnown(op)) {
      throw new Refusal(
          "a call site of bootstrap method "
              + op.bootstrap().getName()
              + " would have to be copied");
    }
    return linked(
        new Link.Dynamic(
            op.context().key(),
            op.site(),
            op.name(),
            op.descriptor(),
            op.bootstrap(),
            op.arguments()),
        Declared.type(node));
  }

  private Form element(Node node, int opcode, int family) {
    String have = typeOf.apply(node.input(0));
    char element = ARRAY_ELEMENTS.charAt(family);
    String array = have;
    if (!isArrayOrNull(have)) {
      array =
          element == 'L'
              ? "[Ljava/lang/Object;"
              : element == 'B' ? bytesOrBooleans(node.input(0)) : "[" + element;
    }
    List<@Nullable TypeRef> operands =
        wanted(root, have.equals(Naming.NULL) ? null : TypeRef.of(root, array));
    String result =
        array.equals(Naming.NULL) ? array : Type.getType(array.substring(1)).getInternalName();
    return new Form(operands, List.of(), List.of(new InsnNode(opcode)), null, result);
  }

  /**
   * One opcode serves both array types, so a value that lost its type needs a cast that names it.
   */
  private String bytesOrBooleans(Node array) {
    Set<String> named = new TreeSet<>();
    for (Node node : graph.nodes()) {
      if (node.op() instanceof Op.CheckCast cast
          && node.input(0).equals(array)
          && cast.type().name().matches("\\[[BZ]")) {
        named.add(cast.type().name());
      }
    }
    if (named.size() != 1) {
      throw new Refusal("an array could hold bytes or booleans");
    }
    return named.iterator().next();
  }

  private Form newArray(TypeRef type, int dimensions) {
    String component = type.type().getDescriptor().substring(1);
    if (dimensions > 1) {
      return typed(
          Opcodes.MULTIANEWARRAY, type, new MultiANewArrayInsnNode(type.name(), dimensions), type);
    }
    AbstractInsnNode insn =
        component.length() == 1
            ? new IntInsnNode(
                Opcodes.NEWARRAY, Opcodes.T_BOOLEAN + PRIMITIVE_ARRAYS.indexOf(component))
            : new TypeInsnNode(Opcodes.ANEWARRAY, type.component().name());
    return typed(Opcodes.ANEWARRAY, type, insn, type);
  }

  private Form typed(int opcode, TypeRef type, AbstractInsnNode insn, TypeRef result) {
    if (naming.canName(type)) {
      return new Form(List.of(), List.of(), List.of(insn), null, result.name());
    }
    return linked(
        new Link.TypeOperation(type.context().key(), opcode, type.type().getDescriptor()),
        opcode == Opcodes.INSTANCEOF ? null : result);
  }

  /**
   * A link yields an Object. Arrays get their type back at once, other objects where it is needed.
   */
  private Form linked(Link link, @Nullable TypeRef result) {
    boolean store =
        link instanceof Link.Field field
            && (field.opcode() == Opcodes.PUTFIELD || field.opcode() == Opcodes.PUTSTATIC);
    if (result == null || !result.isArray() || store) {
      return new Form(List.of(), List.of(), List.of(), link, Hierarchy.OBJECT);
    }
    String type = naming.erase(result);
    return new Form(
        List.of(), List.of(), List.of(new TypeInsnNode(Opcodes.CHECKCAST, type)), link, type);
  }

  private static Form plain(AbstractInsnNode... code) {
    return new Form(List.of(), List.of(), List.of(code), null, Hierarchy.OBJECT);
  }

  private static boolean isArrayOrNull(String type) {
    return type.startsWith("[") || type.equals(Naming.NULL);
  }

  private static List<@Nullable TypeRef> wanted(
      ClassInfo context, @Nullable TypeRef receiver, Type... others) {
    List<@Nullable TypeRef> types = new ArrayList<>();
    if (receiver != null) {
      types.add(receiver);
    }
    for (Type type : others) {
      types.add(Kind.of(type) == Kind.REF ? new TypeRef(context, type) : null);
    }
    return types;
  }

  private boolean fits(Node node, List<@Nullable TypeRef> operands) {
    for (int i = 0; i < operands.size(); i++) {
      TypeRef want = operands.get(i);
      if (want != null && naming.fit(typeOf.apply(node.input(i)), want) == Naming.Fit.IMPOSSIBLE) {
        return false;
      }
    }
    return true;
  }
}
