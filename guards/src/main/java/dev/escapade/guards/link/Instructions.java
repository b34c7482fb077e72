package dev.escapade.guards.link;

import static java.lang.invoke.MethodType.methodType;

import dev.escapade.guards.jdk.Definer;
import dev.escapade.guards.jdk.Internals;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Links an instruction by putting it in a stub that is a nestmate of the class it was written in.
 * The JVM then resolves, checks, initialises and profiles it as it would have there.
 *
 * <p>A nestmate lacks three of the class's rights. Protected members are reached from the nest of
 * the class that declares them; super calls and writes to final fields use method handles.
 */
final class Instructions {
  private static final Type OBJECT = Type.getObjectType("java/lang/Object");

  private final Stubs stubs;

  Instructions(Stubs stubs) {
    this.stubs = stubs;
  }

  MethodHandle field(Class<?> context, Link.Field link) {
    return stubs.shared(
        context,
        key(link.opcode(), link.owner(), link.name(), link.descriptor()),
        () -> newField(context, link));
  }

  MethodHandle invoke(Class<?> context, Link.Invoke link) {
    return stubs.shared(
        context,
        key(link.opcode(), link.owner(), link.name(), link.descriptor())
            .concat(Integer.toString(link.site())),
        () -> newInvoke(context, link));
  }

  MethodHandle construct(Class<?> context, Link.Construct link) {
    Consumer<MethodVisitor> allocate =
        code -> {
          code.visitTypeInsn(Opcodes.NEW, link.owner());
          code.visitInsn(Opcodes.DUP);
        };
    return stubs.shared(
        context,
        key(Opcodes.NEW, link.owner(), "<init>", link.descriptor()),
        () ->
            stub(
                context,
                allocate,
                List.of(Type.getArgumentTypes(link.descriptor())),
                OBJECT,
                code ->
                    code.visitMethodInsn(
                        Opcodes.INVOKESPECIAL, link.owner(), "<init>", link.descriptor(), false)));
  }

  MethodHandle type(Class<?> context, Link.TypeOperation link, int operands) {
    return stubs.shared(
        context,
        key(link.opcode(), link.descriptor(), "", Integer.toString(operands)),
        () -> newType(context, link, operands));
  }

  private MethodHandle newField(Class<?> context, Link.Field link) {
    int opcode = link.opcode();
    boolean writes = opcode == Opcodes.PUTFIELD || opcode == Opcodes.PUTSTATIC;
    boolean isStatic = opcode == Opcodes.GETSTATIC || opcode == Opcodes.PUTSTATIC;
    Class<?> owner = Classes.find(context, Type.getObjectType(link.owner()));
    int kind = isStatic ? Opcodes.H_GETSTATIC : Opcodes.H_GETFIELD;
    Member member =
        owner == null ? null : Members.find(context, kind, owner, link.name(), link.descriptor());
    Type type = Type.getType(link.descriptor());
    if (member != null && isInherited(member, context)) {
      Class<?> home = member.getDeclaringClass();
      return field(
          home,
          new Link.Field(
              link.context(), opcode, Type.getInternalName(home), link.name(), link.descriptor()));
    }
    if (member != null && writes && Modifier.isFinal(member.getModifiers())) {
      return finalSetter(member, Classes.resolve(context, type));
    }
    List<Type> operands = new ArrayList<>();
    if (!isStatic) {
      operands.add(Type.getObjectType(link.owner()));
    }
    if (writes) {
      operands.add(type);
    }
    return stub(
        context,
        code -> {},
        operands,
        writes ? Type.VOID_TYPE : type,
        code -> code.visitFieldInsn(opcode, link.owner(), link.name(), link.descriptor()));
  }

  private static MethodHandle finalSetter(Member field, Class<?> type) {
    try {
      return Modifier.isStatic(field.getModifiers())
          ? Internals.trusted().findStaticSetter(field.getDeclaringClass(), field.getName(), type)
          : Internals.trusted().findSetter(field.getDeclaringClass(), field.getName(), type);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  private MethodHandle newInvoke(Class<?> context, Link.Invoke link) {
    Class<?> owner = Classes.find(context, Type.getObjectType(link.owner()));
    boolean inInterface =
        owner == null ? link.opcode() == Opcodes.INVOKEINTERFACE : owner.isInterface();
    boolean isStatic = link.opcode() == Opcodes.INVOKESTATIC;
    int virtual = inInterface ? Opcodes.INVOKEINTERFACE : Opcodes.INVOKEVIRTUAL;
    int kind =
        isStatic
            ? Opcodes.H_INVOKESTATIC
            : link.opcode() == Opcodes.INVOKESPECIAL
                ? Opcodes.H_INVOKESPECIAL
                : inInterface ? Opcodes.H_INVOKEINTERFACE : Opcodes.H_INVOKEVIRTUAL;
    // All that can be called on these is public, or signature-polymorphic and so has no
    // declaration.
    boolean plain =
        owner == null || owner.isArray() || owner == MethodHandle.class || owner == VarHandle.class;
    Member member =
        owner == null || plain
            ? null
            : Members.find(context, kind, owner, link.name(), link.descriptor());
    boolean isPrivate =
        member == null ? owner == context : Modifier.isPrivate(member.getModifiers());
    if (link.opcode() == Opcodes.INVOKESPECIAL && !isPrivate) {
      return Constants.handle(
          context, new Handle(kind, link.owner(), link.name(), link.descriptor(), inInterface));
    }
    if (member != null && isInherited(member, context)) {
      Class<?> home = member.getDeclaringClass();
      return invoke(
          home,
          new Link.Invoke(
              link.context(),
              link.opcode(),
              Type.getInternalName(home),
              link.name(),
              link.descriptor(),
              link.site()));
    }
    List<Type> operands = new ArrayList<>(List.of(Type.getArgumentTypes(link.descriptor())));
    if (!isStatic) {
      operands.add(0, Type.getObjectType(link.owner()));
    }
    int opcode = link.opcode() == Opcodes.INVOKESPECIAL ? virtual : link.opcode();
    boolean interfaceReference = isStatic ? inInterface : opcode == Opcodes.INVOKEINTERFACE;
    return stub(
        context,
        code -> {},
        operands,
        Type.getReturnType(link.descriptor()),
        code ->
            code.visitMethodInsn(
                opcode, link.owner(), link.name(), link.descriptor(), interfaceReference));
  }

  private static MethodHandle newType(Class<?> context, Link.TypeOperation link, int operands) {
    Type type = Type.getType(link.descriptor());
    int opcode = link.opcode();
    return switch (opcode) {
      case Opcodes.INSTANCEOF, Opcodes.CHECKCAST ->
          stub(
              context,
              code -> {},
              List.of(OBJECT),
              opcode == Opcodes.CHECKCAST ? OBJECT : Type.INT_TYPE,
              code -> code.visitTypeInsn(opcode, type.getInternalName()));
      case Opcodes.LDC ->
          stub(context, code -> {}, List.of(), OBJECT, code -> code.visitLdcInsn(type));
      case Opcodes.ANEWARRAY ->
          stub(
              context,
              code -> {},
              List.of(Type.INT_TYPE),
              OBJECT,
              code ->
                  code.visitTypeInsn(
                      opcode, Type.getType(link.descriptor().substring(1)).getInternalName()));
      case Opcodes.MULTIANEWARRAY ->
          stub(
              context,
              code -> {},
              Collections.nCopies(operands, Type.INT_TYPE),
              OBJECT,
              code -> code.visitMultiANewArrayInsn(link.descriptor(), operands));
      default ->
          throw new IllegalArgumentException("opcode " + opcode + " is no operation on a type");
    };
  }

  /** Whether {@code context} has its access to a member as a subclass. */
  private static boolean isInherited(Member member, Class<?> context) {
    Class<?> home = member.getDeclaringClass();
    return Modifier.isProtected(member.getModifiers())
        && home != context
        && home.isAssignableFrom(context);
  }

  private static MethodHandle stub(
      Class<?> context,
      Consumer<MethodVisitor> first,
      List<Type> operands,
      Type result,
      Consumer<MethodVisitor> last) {
    Class<?>[] parameters = new Class<?>[operands.size()];
    boolean[] casts = new boolean[operands.size()];
    for (int i = 0; i < parameters.length; i++) {
      Type operand = operands.get(i);
      parameters[i] = Classes.erase(operand);
      if (operand.getSort() >= Type.ARRAY && !operand.equals(OBJECT)) {
        // A class that does not load can only stand for null, which a cast passes without loading.
        Class<?> type = Classes.find(context, operand);
        if (type == null || (!type.isInterface() && canName(context, type))) {
          casts[i] = true;
        } else if (!type.isInterface()) {
          parameters[i] = type;
        }
      }
    }
    MethodType type = methodType(Classes.erase(result), parameters);
    String name = Type.getInternalName(context).concat(Stubs.MARK);
    ClassWriter writer = Stubs.newClass(name);
    MethodVisitor code = Stubs.newMethod(writer, type);
    first.accept(code);
    for (int i = 0, slot = 0; i < parameters.length; slot += operands.get(i++).getSize()) {
      code.visitVarInsn(operands.get(i).getOpcode(Opcodes.ILOAD), slot);
      if (casts[i]) {
        code.visitTypeInsn(Opcodes.CHECKCAST, operands.get(i).getInternalName());
      }
    }
    last.accept(code);
    code.visitInsn(result.getOpcode(Opcodes.IRETURN));
    code.visitMaxs(0, 0);
    return Stubs.handle(Definer.nestmate(context, name, writer.toByteArray()), type);
  }

  /** Code may pass on a value whose class it has no access to, but may not cast to that class. */
  private static boolean canName(Class<?> context, Class<?> type) {
    try {
      Definer.lookupOf(context).accessClass(type);
      return true;
    } catch (IllegalAccessException e) {
      return false;
    }
  }

  private static String key(int opcode, String owner, String name, String descriptor) {
    return String.join(".", Integer.toString(opcode), owner, name, descriptor);
  }
}
