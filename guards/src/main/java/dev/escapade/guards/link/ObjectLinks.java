package dev.escapade.guards.link;

import static java.lang.invoke.MethodType.methodType;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.guards.jdk.Definer;
import dev.escapade.guards.jdk.Internals;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Links the operations that are no single instruction. Their stubs live in {@code java.lang}, where
 * they may use the JDK's {@code Unsafe}, and hold the object's class as a constant.
 */
final class ObjectLinks {
  private static final String STUB = "java/lang/Object" + Stubs.MARK;
  private static final String UNSAFE = "jdk/internal/misc/Unsafe";
  private static final String CLASS = "Ljava/lang/Class;";
  private static final String TYPE = "TYPE";
  private static final MethodHandle NEVER =
      Internals.staticMethod(ObjectLinks.class, "never", int.class, Object.class);

  private final Stubs stubs;
  private final Classes classes;

  ObjectLinks(Stubs stubs, Classes classes) {
    this.stubs = stubs;
    this.classes = classes;
  }

  /** The test for a class that does not load, and so has no objects. */
  static int never(@Nullable Object value) {
    return 0;
  }

  MethodHandle isExact(ClassKey key) {
    Class<?> type = classes.find(key.loader(), key.name());
    return type == null
        ? NEVER
        : stubs.shared(
            type,
            "exact",
            () -> stub(type, methodType(int.class, Object.class), ObjectLinks::exactTest));
  }

  private static void exactTest(MethodVisitor code) {
    Label no = new Label();
    code.visitVarInsn(Opcodes.ALOAD, 0);
    code.visitJumpInsn(Opcodes.IFNULL, no);
    code.visitVarInsn(Opcodes.ALOAD, 0);
    code.visitMethodInsn(
        Opcodes.INVOKEVIRTUAL, "java/lang/Object", "getClass", "()" + CLASS, false);
    code.visitFieldInsn(Opcodes.GETSTATIC, STUB, TYPE, CLASS);
    code.visitJumpInsn(Opcodes.IF_ACMPNE, no);
    code.visitInsn(Opcodes.ICONST_1);
    code.visitInsn(Opcodes.IRETURN);
    code.visitLabel(no);
    code.visitFrame(Opcodes.F_SAME, 0, null, 0, null);
    code.visitInsn(Opcodes.ICONST_0);
    code.visitInsn(Opcodes.IRETURN);
  }

  MethodHandle materialize(Link.Materialize link) {
    Class<?> type = classes.resolve(link.type());
    List<Type> types = new ArrayList<>();
    List<Class<?>> parameters = new ArrayList<>();
    List<Members.Place> places = new ArrayList<>();
    StringBuilder key = new StringBuilder("new");
    for (Link.Slot slot : link.fields()) {
      Class<?> owner = classes.resolve(slot.owner());
      if (!owner.isAssignableFrom(type)) {
        throw new IllegalArgumentException(type.getName() + " does not extend " + owner.getName());
      }
      Members.Place place = Members.place(owner, slot.name(), slot.descriptor());
      Type field = Type.getType(slot.descriptor());
      types.add(field);
      parameters.add(Classes.erase(field));
      places.add(place);
      key.append(' ').append(place.offset());
    }
    return stubs.shared(
        type,
        key.toString(),
        () -> stub(type, methodType(Object.class, parameters), code -> fill(code, types, places)));
  }

  private static void fill(MethodVisitor code, List<Type> types, List<Members.Place> places) {
    int object = 0;
    for (Type type : types) {
      object += type.getSize();
    }
    code.visitFieldInsn(Opcodes.GETSTATIC, STUB, "U", "L" + UNSAFE + ";");
    code.visitInsn(Opcodes.DUP);
    code.visitFieldInsn(Opcodes.GETSTATIC, STUB, TYPE, CLASS);
    code.visitMethodInsn(
        Opcodes.INVOKEVIRTUAL,
        UNSAFE,
        "allocateInstance",
        "(" + CLASS + ")Ljava/lang/Object;",
        false);
    code.visitVarInsn(Opcodes.ASTORE, object);
    boolean fenced = false;
    for (int i = 0, slot = 0; i < types.size(); slot += types.get(i++).getSize()) {
      code.visitInsn(Opcodes.DUP);
      code.visitVarInsn(Opcodes.ALOAD, object);
      code.visitLdcInsn(places.get(i).offset());
      code.visitVarInsn(types.get(i).getOpcode(Opcodes.ILOAD), slot);
      put(code, types.get(i));
      fenced |= places.get(i).fenced();
    }
    if (fenced) {
      code.visitMethodInsn(Opcodes.INVOKEVIRTUAL, UNSAFE, "storeStoreFence", "()V", false);
    }
    code.visitVarInsn(Opcodes.ALOAD, object);
    code.visitInsn(Opcodes.ARETURN);
  }

  private static void put(MethodVisitor code, Type type) {
    switch (type.getSort()) {
      case Type.BOOLEAN -> {
        code.visitInsn(Opcodes.ICONST_1);
        code.visitInsn(Opcodes.IAND);
      }
      case Type.BYTE -> code.visitInsn(Opcodes.I2B);
      case Type.CHAR -> code.visitInsn(Opcodes.I2C);
      case Type.SHORT -> code.visitInsn(Opcodes.I2S);
      default -> {}
    }
    boolean reference = type.getSort() >= Type.ARRAY;
    String word = reference ? "reference" : type.getClassName();
    String name =
        "put".concat(word.substring(0, 1).toUpperCase(Locale.ROOT)).concat(word.substring(1));
    String value = reference ? "Ljava/lang/Object;" : type.getDescriptor();
    code.visitMethodInsn(
        Opcodes.INVOKEVIRTUAL,
        UNSAFE,
        name,
        "(Ljava/lang/Object;J".concat(value).concat(")V"),
        false);
  }

  private static MethodHandle stub(
      Class<?> constant, MethodType type, Consumer<MethodVisitor> body) {
    ClassWriter writer = Stubs.newClass(STUB);
    int access = Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC | Opcodes.ACC_FINAL;
    writer.visitField(access, TYPE, CLASS, null, null);
    writer.visitField(access, "U", "L" + UNSAFE + ";", null, null);
    MethodVisitor init = writer.visitMethod(Opcodes.ACC_STATIC, "<clinit>", "()V", null, null);
    init.visitLdcInsn(Type.getObjectType(STUB));
    init.visitMethodInsn(
        Opcodes.INVOKEVIRTUAL, "java/lang/Class", "getClassData", "()Ljava/lang/Object;", false);
    init.visitTypeInsn(Opcodes.CHECKCAST, "java/lang/Class");
    init.visitFieldInsn(Opcodes.PUTSTATIC, STUB, TYPE, CLASS);
    init.visitMethodInsn(Opcodes.INVOKESTATIC, UNSAFE, "getUnsafe", "()L" + UNSAFE + ";", false);
    init.visitFieldInsn(Opcodes.PUTSTATIC, STUB, "U", "L" + UNSAFE + ";");
    init.visitInsn(Opcodes.RETURN);
    init.visitMaxs(0, 0);
    MethodVisitor code = Stubs.newMethod(writer, type);
    body.accept(code);
    code.visitMaxs(0, 0);
    return Stubs.handle(Definer.privileged(STUB, writer.toByteArray(), constant), type);
  }
}
