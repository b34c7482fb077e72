package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * A user's label, checked against its class as one other class sees that. Its only slot is the
 * stand-in, which is null for a real string.
 */
record StandIn(TypeLabel label, ClassInfo context) implements Label {
  private static final Type STRING = Type.getObjectType(Code.STRING);

  /**
   * Checks that the class has all that the label promises.
   *
   * @throws Refusal with the field of the file and the cause
   */
  static StandIn bind(TypeLabel label, ClassInfo context) {
    StandIn bound = new StandIn(label, context);
    TypeRef named = new TypeRef(context, bound.type());
    ClassInfo found = named.resolve();
    if (found == null) {
      throw new Refusal("optimizedType: the code that would use " + named + " cannot load it");
    } else if (found.isInterface() || !named.links()) {
      throw new Refusal("optimizedType: " + named + " must be a public class");
    }
    bound.require("staticFactory", bound.factory());
    bound.require("toOriginalType", bound.conversion());
    for (TypeLabel.Method method : label.methods()) {
      Map<Integer, StandIn> all = new HashMap<>();
      method.parameters().forEach(index -> all.put(index + 1, bound));
      bound.require("methodDefs '" + method.id() + "'", bound.counterpart(method, all));
    }
    return bound;
  }

  private void require(String field, Op.Invoke call) {
    if (!exists(call)) {
      Member member = call.member();
      throw new Refusal(
          field
              + ": "
              + type().getClassName()
              + " has no method public "
              + (call.isVirtual() ? "" : "static ")
              + Type.getReturnType(member.descriptor()).getClassName()
              + " "
              + member.name()
              + Arrays.stream(Type.getArgumentTypes(member.descriptor()))
                  .map(Type::getClassName)
                  .collect(Collectors.joining(", ", "(", ")")));
    }
  }

  static boolean exists(Op.Invoke call) {
    MethodInfo method = call.member().method();
    return method != null && method.isStatic() != call.isVirtual();
  }

  /** The label's entry for the method that a node calls, if it has one. */
  static TypeLabel.@Nullable Method entry(TypeLabel label, Node node) {
    if (node.op() instanceof Op.Invoke call && call.isVirtual()) {
      for (TypeLabel.Method method : label.methods()) {
        if (call.member().is(Code.STRING, method.name())
            && call.member().descriptor().equals(method.descriptor())) {
          return method;
        }
      }
    }
    return null;
  }

  /** The stand-in's form of a method, which takes stand-ins at these operands. */
  Op.Invoke counterpart(TypeLabel.Method method, Map<Integer, StandIn> operands) {
    Type[] parameters = Type.getArgumentTypes(method.descriptor());
    for (int i = 0; i < parameters.length; i++) {
      StandIn taken = operands.get(i + 1);
      parameters[i] = taken == null ? parameters[i] : taken.type();
    }
    Type result = method.produces() ? type() : Type.getReturnType(method.descriptor());
    return call(Opcodes.INVOKEVIRTUAL, method.name(), result, parameters);
  }

  Op.Invoke factory() {
    return call(Opcodes.INVOKESTATIC, label.staticFactory(), type(), STRING);
  }

  private Op.Invoke conversion() {
    return call(Opcodes.INVOKEVIRTUAL, label.toOriginalType(), STRING);
  }

  private Op.Invoke call(int opcode, String name, Type result, Type... parameters) {
    String descriptor = Type.getMethodDescriptor(result, parameters);
    return new Op.Invoke(
        opcode, new Member(context, label.optimizedType(), name, descriptor, false));
  }

  private Type type() {
    return Type.getObjectType(label.optimizedType());
  }

  /** Whether this label's methods may take a stand-in of the other. */
  boolean accepts(StandIn other) {
    return equals(other) || label.compatibleLabels().contains(other.label.name());
  }

  @Override
  public List<Kind> slots() {
    return List.of(Kind.REF);
  }

  @Override
  public List<Node> wrap(Code code, Node real) {
    return List.of(code.constant(null));
  }

  @Override
  public Node convert(Code code, List<Node> slots) {
    return code.add(conversion(), Kind.REF, slots);
  }
}
