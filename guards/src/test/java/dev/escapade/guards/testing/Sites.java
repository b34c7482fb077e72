package dev.escapade.guards.testing;

import dev.escapade.guards.Guards;
import dev.escapade.guards.LinkedRewrite;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Rewrite;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.MethodNode;

/** Writes a class with one public static method per link, {@code link0} and so on. */
public final class Sites {
  public static final String NAME = "fixture/Sites";

  private final List<Link> links = new ArrayList<>();
  private final ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
  private final String name;
  private final long token;

  public Sites() {
    this(NAME, new java.security.SecureRandom().nextLong());
  }

  public Sites(String name, long token) {
    this.name = name;
    this.token = token;
    writer.visit(Opcodes.V17, Opcodes.ACC_PUBLIC, name, null, "java/lang/Object", null);
    MethodVisitor code =
        writer.visitMethod(
            Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC, "lookup", "()Ljava/lang/Object;", null, null);
    code.visitMethodInsn(
        Opcodes.INVOKESTATIC,
        "java/lang/invoke/MethodHandles",
        "lookup",
        "()Ljava/lang/invoke/MethodHandles$Lookup;",
        false);
    code.visitInsn(Opcodes.ARETURN);
    code.visitMaxs(0, 0);
  }

  /** Adds a link. In the shape, {@code L} stands for {@code Object}: {@code (LI)V}. */
  public Sites add(Link link, String shape) {
    String descriptor = shape.replace("L", "Ljava/lang/Object;");
    MethodVisitor code =
        writer.visitMethod(
            Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC, "link" + links.size(), descriptor, null, null);
    int slot = 0;
    for (Type parameter : Type.getArgumentTypes(descriptor)) {
      code.visitVarInsn(parameter.getOpcode(Opcodes.ILOAD), slot);
      slot += parameter.getSize();
    }
    code.visitInvokeDynamicInsn("link", descriptor, Link.BOOTSTRAP, token, links.size());
    code.visitInsn(Type.getReturnType(descriptor).getOpcode(Opcodes.IRETURN));
    code.visitMaxs(0, 0);
    links.add(link);
    return this;
  }

  public byte[] bytes() {
    return writer.toByteArray();
  }

  public Rewrite rewrite(World world) {
    return new Rewrite(world.key(name), new MethodNode(), token, links, Map.of(), 0);
  }

  /** The defined class and its registered rewrite. */
  public record Loaded(Class<?> type, LinkedRewrite rewrite) {
    public Object call(int link, Object... arguments) {
      return World.call(type, "link" + link, arguments);
    }
  }

  public Loaded load(Guards guards, World world) {
    LinkedRewrite rewrite = guards.register(rewrite(world), world);
    return new Loaded(world.define(bytes()), rewrite);
  }
}
