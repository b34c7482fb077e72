package dev.escapade.analysis.ir;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.ClassInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;

/** A bytecode instruction that is one node: its operation, and what it pops and pushes. */
record Instruction(Op op, List<Kind> operands, Kind result) {
  private static final List<Kind> BY_OPCODE =
      List.of(Kind.INT, Kind.LONG, Kind.FLOAT, Kind.DOUBLE, Kind.REF);
  private static final String CONVERSIONS = "IJIFIDJIJFJDFIFJFDDIDJDFIIIIII";
  private static final String PRIMITIVE_ARRAYS = "ZCFDBSIJ";

  /** The kind of the n-th opcode in a family that runs int, long, float, double, reference. */
  static Kind kindAt(int offset) {
    return offset < BY_OPCODE.size() ? BY_OPCODE.get(offset) : Kind.INT;
  }

  static List<Kind> argumentKinds(String descriptor, boolean receiver) {
    List<Kind> kinds = new ArrayList<>();
    if (receiver) {
      kinds.add(Kind.REF);
    }
    for (Type argument : Type.getArgumentTypes(descriptor)) {
      kinds.add(Kind.of(argument));
    }
    return kinds;
  }

  static Instruction of(AbstractInsnNode insn, Position at) {
    ClassInfo context = at.context();
    int opcode = insn.getOpcode();
    if (insn instanceof FieldInsnNode i) {
      Op.Field op = new Op.Field(opcode, new Member(context, i.owner, i.name, i.desc, false));
      List<Kind> operands = new ArrayList<>(op.isStatic() ? List.of() : List.of(Kind.REF));
      if (op.isStore()) {
        operands.add(Kind.of(i.desc));
      }
      return new Instruction(op, operands, op.isStore() ? Kind.VOID : Kind.of(i.desc));
    } else if (insn instanceof MethodInsnNode i) {
      Op op = new Op.Invoke(opcode, new Member(context, i.owner, i.name, i.desc, i.itf));
      return new Instruction(
          op,
          argumentKinds(i.desc, opcode != Opcodes.INVOKESTATIC),
          Kind.of(Type.getReturnType(i.desc)));
    } else if (insn instanceof InvokeDynamicInsnNode i) {
      Op op = new Op.Dynamic(context, at.key(), i.name, i.desc, i.bsm, List.of(i.bsmArgs));
      return new Instruction(op, argumentKinds(i.desc, false), Kind.of(Type.getReturnType(i.desc)));
    } else if (insn instanceof MultiANewArrayInsnNode i) {
      return new Instruction(
          new Op.NewArray(TypeRef.of(context, i.desc)),
          Collections.nCopies(i.dims, Kind.INT),
          Kind.REF);
    } else if (insn instanceof IntInsnNode i) {
      return newArray(
          context, String.valueOf(PRIMITIVE_ARRAYS.charAt(i.operand - Opcodes.T_BOOLEAN)));
    } else if (insn instanceof TypeInsnNode i) {
      TypeRef type = TypeRef.of(context, i.desc);
      return opcode == Opcodes.ANEWARRAY
          ? newArray(context, type.type().getDescriptor())
          : new Instruction(new Op.InstanceOf(type), List.of(Kind.REF), Kind.INT);
    } else if (insn instanceof LdcInsnNode i) {
      if (i.cst instanceof Type type && type.getSort() != Type.METHOD) {
        return new Instruction(
            new Op.ClassConstant(new TypeRef(context, type)), List.of(), Kind.REF);
      }
      Kind kind =
          i.cst instanceof ConstantDynamic dynamic ? Kind.of(dynamic.getDescriptor()) : Kind.REF;
      return new Instruction(new Op.LinkedConstant(i.cst), List.of(), kind);
    } else if (opcode >= Opcodes.IALOAD && opcode <= Opcodes.SALOAD) {
      return new Instruction(
          new Op.ArrayLoad(opcode), List.of(Kind.REF, Kind.INT), kindAt(opcode - Opcodes.IALOAD));
    } else if (opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE) {
      return new Instruction(
          new Op.ArrayStore(opcode),
          List.of(Kind.REF, Kind.INT, kindAt(opcode - Opcodes.IASTORE)),
          Kind.VOID);
    } else if (opcode == Opcodes.ARRAYLENGTH) {
      return new Instruction(new Op.ArrayLength(), List.of(Kind.REF), Kind.INT);
    }
    return arithmetic(opcode);
  }

  private static Instruction newArray(ClassInfo context, String component) {
    return new Instruction(
        new Op.NewArray(TypeRef.of(context, "[" + component)), List.of(Kind.INT), Kind.REF);
  }

  private static Instruction arithmetic(int opcode) {
    Op op = new Op.Arith(opcode);
    if (opcode >= Opcodes.IADD && opcode <= Opcodes.DNEG) {
      Kind kind = kindAt((opcode - Opcodes.IADD) % 4);
      return new Instruction(
          op, opcode >= Opcodes.INEG ? List.of(kind) : List.of(kind, kind), kind);
    } else if (opcode >= Opcodes.ISHL && opcode <= Opcodes.LXOR) {
      Kind kind = kindAt((opcode - Opcodes.ISHL) % 2);
      return new Instruction(op, List.of(kind, opcode >= Opcodes.IAND ? kind : Kind.INT), kind);
    } else if (opcode >= Opcodes.I2L && opcode <= Opcodes.I2S) {
      int pair = 2 * (opcode - Opcodes.I2L);
      return new Instruction(
          op,
          List.of(Kind.of(CONVERSIONS.substring(pair))),
          Kind.of(CONVERSIONS.substring(pair + 1)));
    } else if (opcode >= Opcodes.LCMP && opcode <= Opcodes.DCMPG) {
      Kind kind =
          opcode == Opcodes.LCMP ? Kind.LONG : opcode <= Opcodes.FCMPG ? Kind.FLOAT : Kind.DOUBLE;
      return new Instruction(op, List.of(kind, kind), Kind.INT);
    }
    throw new Refusal("unknown opcode " + opcode);
  }
}
