package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.SsaBuilder;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.shape.LambdaShape;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.MethodNode;

/**
 * The code that the JDK generates behind a lambda's interface method: it converts the arguments,
 * calls the body and converts the result. Its parameters are the captured values, then the
 * arguments.
 */
final class LambdaBridge {
  private static final Map<Type, Type> BOXES =
      Map.of(
          Type.BOOLEAN_TYPE, Type.getType(Boolean.class),
          Type.BYTE_TYPE, Type.getType(Byte.class),
          Type.CHAR_TYPE, Type.getType(Character.class),
          Type.SHORT_TYPE, Type.getType(Short.class),
          Type.INT_TYPE, Type.getType(Integer.class),
          Type.LONG_TYPE, Type.getType(Long.class),
          Type.FLOAT_TYPE, Type.getType(Float.class),
          Type.DOUBLE_TYPE, Type.getType(Double.class));

  private final GeneratorAdapter code;

  private LambdaBridge(GeneratorAdapter code) {
    this.code = code;
  }

  /**
   * Builds the bridge for a lambda made in {@code host}.
   *
   * @throws Refusal if it needs a conversion that is not modelled
   */
  static Callee of(LambdaShape lambda, MethodInfo host) {
    Type erased = (Type) lambda.site().arguments().get(0);
    Type instantiated = (Type) lambda.site().arguments().get(2);
    Handle body = lambda.handle();
    List<Type> parameters = new ArrayList<>(lambda.slots());
    parameters.addAll(List.of(erased.getArgumentTypes()));
    String descriptor =
        Type.getMethodDescriptor(erased.getReturnType(), parameters.toArray(Type[]::new));
    MethodNode method =
        new MethodNode(Opcodes.ASM9, Opcodes.ACC_STATIC, "bridge", descriptor, null, null);
    GeneratorAdapter code =
        new GeneratorAdapter(method, Opcodes.ACC_STATIC, method.name, descriptor);
    LambdaBridge bridge = new LambdaBridge(code);

    Type owner = Type.getObjectType(body.getOwner());
    List<Type> wanted = new ArrayList<>(List.of(Type.getArgumentTypes(body.getDesc())));
    boolean constructs = body.getTag() == Opcodes.H_NEWINVOKESPECIAL;
    if (constructs) {
      code.newInstance(owner);
      code.dup();
    } else if (body.getTag() != Opcodes.H_INVOKESTATIC) {
      wanted.add(0, owner);
    }
    if (wanted.size() != parameters.size()
        || instantiated.getArgumentCount() != erased.getArgumentCount()) {
      throw new Refusal("has a body of another arity");
    }
    int captured = lambda.slots().size();
    for (int i = 0; i < parameters.size(); i++) {
      code.loadArg(i);
      if (i >= captured) {
        bridge.convert(
            parameters.get(i), instantiated.getArgumentTypes()[i - captured], wanted.get(i));
      }
    }
    int opcode =
        switch (body.getTag()) {
          case Opcodes.H_INVOKESTATIC -> Opcodes.INVOKESTATIC;
          case Opcodes.H_INVOKEVIRTUAL -> Opcodes.INVOKEVIRTUAL;
          case Opcodes.H_INVOKEINTERFACE -> Opcodes.INVOKEINTERFACE;
          default -> Opcodes.INVOKESPECIAL;
        };
    code.visitMethodInsn(
        opcode, body.getOwner(), body.getName(), body.getDesc(), body.isInterface());
    Type result = constructs ? owner : Type.getReturnType(body.getDesc());
    if (!erased.getReturnType().equals(Type.VOID_TYPE)) {
      bridge.convert(result, result, erased.getReturnType());
    }
    code.returnValue();
    Graph graph = SsaBuilder.buildGenerated(host, method);
    graph.nodes().forEach(Callees::checkMovable);
    return Callee.of(graph, List.of(), true);
  }

  /**
   * The conversions of {@code LambdaMetafactory}, for a value that is meant to be a {@code known}.
   */
  private void convert(Type from, Type known, Type to) {
    if (BOXES.containsKey(from) && BOXES.containsKey(to)) {
      code.cast(from, to);
    } else if (BOXES.containsKey(from)) {
      if (BOXES.containsValue(to) && !to.equals(BOXES.get(from))) {
        throw new Refusal("widens a primitive as it boxes it");
      }
      code.valueOf(from);
    } else if (BOXES.containsKey(to)) {
      Type primitive =
          BOXES.keySet().stream()
              .filter(each -> known.equals(BOXES.get(each)))
              .findFirst()
              .orElseThrow(() -> new Refusal("unboxes a value of unknown class"));
      cast(from, known);
      code.visitMethodInsn(
          Opcodes.INVOKEVIRTUAL,
          known.getInternalName(),
          primitive.getClassName() + "Value",
          "()" + primitive.getDescriptor(),
          false);
      code.cast(primitive, to);
    } else {
      cast(from, known);
      cast(known, to);
    }
  }

  private void cast(Type from, Type to) {
    if (!from.equals(to)) {
      code.checkCast(to);
    }
  }
}
