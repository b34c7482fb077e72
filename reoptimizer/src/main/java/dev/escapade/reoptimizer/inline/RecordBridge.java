package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.SsaBuilder;
import dev.escapade.analysis.world.MethodInfo;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.MethodNode;

/** A record's {@code hashCode} and {@code equals} as plain code, in place of their call sites. */
final class RecordBridge {
  private static final Type OBJECT = Type.getType(Object.class);

  private RecordBridge() {}

  static boolean models(Op op) {
    return op instanceof Op.Dynamic site
        && site.bootsWith("java/lang/runtime/ObjectMethods", "bootstrap")
        && !site.name().equals("toString")
        && site.arguments().stream()
            .skip(2)
            .allMatch(
                getter -> getter instanceof Handle handle && handle.getTag() == Opcodes.H_GETFIELD);
  }

  static Callee of(Op.Dynamic site, MethodInfo host) {
    MethodNode method =
        new MethodNode(
            Opcodes.ASM9, Opcodes.ACC_STATIC, site.name(), site.descriptor(), null, null);
    GeneratorAdapter code =
        new GeneratorAdapter(method, Opcodes.ACC_STATIC, site.name(), site.descriptor());
    List<Handle> fields = site.arguments().stream().skip(2).map(Handle.class::cast).toList();
    if (site.name().equals("hashCode")) {
      hash(code, fields);
    } else {
      compare(code, (Type) site.arguments().get(0), fields);
    }
    Graph graph = SsaBuilder.buildGenerated(host, method);
    graph.nodes().forEach(Callees::checkMovable);
    return Callee.of(graph, List.of(), true);
  }

  private static void hash(GeneratorAdapter code, List<Handle> fields) {
    Map<Handle, Integer> hashes = new HashMap<>();
    for (Handle field : RecordOrder.forHashCode(fields)) {
      Type type = load(code, 0, field);
      code.visitMethodInsn(
          Opcodes.INVOKESTATIC,
          helper(type),
          "hashCode",
          Type.getMethodDescriptor(Type.INT_TYPE, type),
          false);
      int local = code.newLocal(Type.INT_TYPE);
      code.storeLocal(local);
      hashes.put(field, local);
    }
    code.push(0);
    for (Handle field : fields) {
      code.push(31);
      code.visitInsn(Opcodes.IMUL);
      code.loadLocal(Objects.requireNonNull(hashes.get(field)));
      code.visitInsn(Opcodes.IADD);
    }
    code.returnValue();
  }

  private static void compare(GeneratorAdapter code, Type record, List<Handle> fields) {
    Label yes = new Label();
    Label no = new Label();
    code.loadArg(0);
    code.loadArg(1);
    code.visitJumpInsn(Opcodes.IF_ACMPEQ, yes);
    code.loadArg(1);
    code.instanceOf(record);
    code.visitJumpInsn(Opcodes.IFEQ, no);
    for (Handle field : RecordOrder.forEquals(fields)) {
      load(code, 0, field);
      Type type = load(code, 1, field);
      if (type.equals(OBJECT)) {
        code.visitMethodInsn(
            Opcodes.INVOKESTATIC,
            helper(type),
            "equals",
            Type.getMethodDescriptor(Type.BOOLEAN_TYPE, type, type),
            false);
        code.visitJumpInsn(Opcodes.IFEQ, no);
      } else if (type.getSort() == Type.FLOAT || type.getSort() == Type.DOUBLE) {
        code.visitMethodInsn(
            Opcodes.INVOKESTATIC,
            helper(type),
            "compare",
            Type.getMethodDescriptor(Type.INT_TYPE, type, type),
            false);
        code.visitJumpInsn(Opcodes.IFNE, no);
      } else {
        code.ifCmp(type, GeneratorAdapter.NE, no);
      }
    }
    code.mark(yes);
    code.push(true);
    code.returnValue();
    code.mark(no);
    code.push(false);
    code.returnValue();
  }

  private static Type load(GeneratorAdapter code, int argument, Handle field) {
    code.loadArg(argument);
    code.visitFieldInsn(Opcodes.GETFIELD, field.getOwner(), field.getName(), field.getDesc());
    return Kind.of(field.getDesc()) == Kind.REF ? OBJECT : Type.getType(field.getDesc());
  }

  private static String helper(Type type) {
    String name = type.getClassName();
    return switch (type.getSort()) {
      case Type.OBJECT -> "java/util/Objects";
      case Type.INT -> "java/lang/Integer";
      case Type.CHAR -> "java/lang/Character";
      default -> "java/lang/" + Character.toUpperCase(name.charAt(0)) + name.substring(1);
    };
  }
}
