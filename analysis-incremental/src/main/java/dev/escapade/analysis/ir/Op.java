package dev.escapade.analysis.ir;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;

/** What a node does. Operands are the node's inputs, in the order of the JVM's operand stack. */
public sealed interface Op {
  /** An int, long, float, double, string or null. Constants belong to no block. */
  record Const(@Nullable Object value) implements Op {}

  /** An argument of the method; {@code this} is number 0. */
  record Param(int index) implements Op {}

  /** One input per predecessor, in the same order. */
  record Phi() implements Op {}

  /** Arithmetic, a conversion or a three-way comparison, by its opcode. */
  record Arith(int opcode) implements Op {}

  /** {@code ldc} of a class. */
  record ClassConstant(TypeRef type) implements Op {}

  /** {@code ldc} of a method type, a method handle or a dynamic constant. */
  record LinkedConstant(Object value) implements Op {}

  /** {@code getfield}, {@code putfield}, {@code getstatic} or {@code putstatic}. */
  record Field(int opcode, Member member) implements Op {
    public boolean isStore() {
      return opcode == Opcodes.PUTFIELD || opcode == Opcodes.PUTSTATIC;
    }

    public boolean isStatic() {
      return opcode == Opcodes.GETSTATIC || opcode == Opcodes.PUTSTATIC;
    }

    /** The field, or null unless this access is sure to link. */
    public @Nullable FieldInfo resolve() {
      FieldInfo field = member.field();
      boolean links =
          field != null
              && field.is(Opcodes.ACC_STATIC) == isStatic()
              && !(isStore()
                  && field.is(Opcodes.ACC_FINAL)
                  && !field.owner().same(member.context()));
      return links ? field : null;
    }
  }

  record ArrayLoad(int opcode) implements Op {}

  record ArrayStore(int opcode) implements Op {}

  record ArrayLength() implements Op {}

  /** Makes an array of {@code type}, with one input per dimension given. */
  record NewArray(TypeRef type) implements Op {}

  /** What {@code new} does besides allocating: links and initialises the class. */
  record Initialize(TypeRef type) implements Op {}

  /** Allocates an object and runs its constructor, so that no value is ever uninitialised. */
  record Construct(Member constructor) implements Op {}

  /** A call. It names a constructor only where one constructor calls another on {@code this}. */
  record Invoke(int opcode, Member member) implements Op {
    public boolean isVirtual() {
      return opcode == Opcodes.INVOKEVIRTUAL || opcode == Opcodes.INVOKEINTERFACE;
    }
  }

  /** {@code invokedynamic}. All copies of one instruction have the same {@code site}. */
  record Dynamic(
      ClassInfo context,
      String site,
      String name,
      String descriptor,
      Handle bootstrap,
      List<Object> arguments)
      implements Op {
    public boolean bootsWith(String owner, String method) {
      return bootstrap.getOwner().equals(owner) && bootstrap.getName().equals(method);
    }

    public boolean isLambda() {
      return bootstrap.getOwner().equals("java/lang/invoke/LambdaMetafactory");
    }
  }

  record InstanceOf(TypeRef type) implements Op {}

  /** Throws unless its input is null or of the type. It has no result, so values have one name. */
  record CheckCast(TypeRef type) implements Op {}

  record NullCheck() implements Op {}

  /** Locks a non-null object, inside {@code depth} other locks of this frame. */
  record MonitorEnter(int depth) implements Op {}

  /** Releases the lock taken at {@code depth}. */
  record MonitorExit(int depth) implements Op {}

  /** The exception, as the first node of the block that a {@link Try} leaves to. */
  record Catch() implements Op {}

  /** Reads a variable. Only between an edit and {@link Variables#resolve}. */
  record Read(Variable variable) implements Op {}

  /** Writes a variable. Only between an edit and {@link Variables#resolve}. */
  record Write(Variable variable) implements Op {}

  /** An operation that no class file holds, defined by whoever transforms the graph. */
  non-sealed interface Extension extends Op {
    /** Whether the node can go if nothing uses its result. No extension throws. */
    boolean isPure();
  }

  /** Ends a block. */
  sealed interface Terminator extends Op {}

  record Goto() implements Terminator {}

  /** Goes to the first successor if the condition holds, else to the second. */
  record If(Condition condition) implements Terminator {}

  /** Goes to successor {@code cases.get(key)}, or to successor 0 if there is no such case. */
  record Switch(Map<Integer, Integer> cases) implements Terminator {}

  /** Goes to the second successor if the block's last node threw, else to the first. */
  record Try() implements Terminator {}

  record Return() implements Terminator {}

  /** Throws out of the method. A throw that a handler covers is a jump instead. */
  record Throw() implements Terminator {}

  /**
   * Leaves optimised code: the frame goes on, unoptimised, just before the call that the node's
   * {@link Resume} names. The operands are that call's.
   */
  record Deoptimize() implements Terminator {}
}
