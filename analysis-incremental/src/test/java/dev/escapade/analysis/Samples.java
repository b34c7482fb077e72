package dev.escapade.analysis;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.PathLoader;
import dev.escapade.analysis.world.PlatformLoader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** The test's own classes as the analysis sees them. */
public final class Samples {
  public static final PlatformLoader JDK = new PlatformLoader();

  private Samples() {}

  public static ClassInfo of(Class<?> type) {
    try {
      Path folder = Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
      return new PathLoader(JDK, List.of(folder)).find(Type.getInternalName(type));
    } catch (IOException | java.net.URISyntaxException e) {
      throw new AssertionError(e);
    }
  }

  public static MethodInfo method(ClassInfo type, String name) {
    return type.methods().stream()
        .filter(method -> method.name().equals(name))
        .findFirst()
        .orElseThrow();
  }

  /** A class {@code T} with the one method {@code static int m(int)}. */
  public static MethodInfo assembled(int version, Consumer<MethodVisitor> code) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(version, Opcodes.ACC_PUBLIC, "T", null, "java/lang/Object", null);
    MethodVisitor method =
        writer.visitMethod(Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC, "m", "(I)I", null, null);
    method.visitCode();
    code.accept(method);
    method.visitMaxs(0, 0);
    return method(ClassInfo.parse(writer.toByteArray(), JDK, "", false), "m");
  }

  /** The class files of the jar or folder that holds a class, by internal name. */
  public static Map<String, byte[]> classesBeside(Class<?> type, String prefix) throws IOException {
    Map<String, byte[]> classes = new TreeMap<>();
    PathLoader loader = (PathLoader) of(type).loader();
    try (loader) {
      loader.names().stream()
          .filter(name -> name.startsWith(prefix))
          .forEach(name -> classes.put(name, loader.find(name).bytes()));
    }
    return classes;
  }
}
