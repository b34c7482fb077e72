import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.LocalDateTime;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Assembles escapade.jar: {@code java AgentJar.java OUTPUT VERSION} packs its own class path.
 *
 * <p>The JVM puts an agent's jar on the application's class path, so only the launcher keeps its
 * name. Every other class and resource NAME is stored as {@code escapade-private/NAME.bin}, where
 * only the launcher's class loader looks.
 */
final class AgentJar {
  private static final String MANIFEST =
      """
      Manifest-Version: 1.0
      Main-Class: dev.escapade.launcher.Launcher
      Premain-Class: dev.escapade.launcher.Launcher
      Agent-Class: dev.escapade.launcher.Launcher
      Can-Retransform-Classes: true
      Can-Redefine-Classes: true
      Can-Set-Native-Method-Prefix: true
      Implementation-Title: Escapade
      Implementation-Version: %s

      """;
  private static final Pattern DROPPED =
      Pattern.compile(
          "^META-INF/(MANIFEST.MF|maven/|versions/|native-image/)|(module|package)-info.class$|/$");
  private static final Pattern LEGAL = Pattern.compile("^META-INF/(LICENSE|NOTICE|licenses/)");
  private static final LocalDateTime REPRODUCIBLE_TIME = LocalDateTime.of(2026, 1, 1, 0, 0);

  private final ZipOutputStream out;
  private final Set<String> written = new HashSet<>();

  private AgentJar(ZipOutputStream out) {
    this.out = out;
  }

  public static void main(String[] args) throws IOException {
    Path partial = Path.of(args[0] + ".part");
    try (var out = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(partial)))) {
      out.setLevel(Deflater.BEST_SPEED);
      AgentJar jar = new AgentJar(out);
      jar.write("META-INF/MANIFEST.MF", MANIFEST.formatted(args[1]).getBytes("UTF-8"));
      for (String element : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
        Path path = Path.of(element);
        if (Files.isDirectory(path)) {
          jar.addFolder(path);
        } else if (Files.exists(path)) {
          jar.addArchive(path);
        }
      }
    }
    Files.move(partial, Path.of(args[0]), StandardCopyOption.ATOMIC_MOVE);
  }

  private void addFolder(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
        String name = folder.relativize(file).toString().replace(File.separatorChar, '/');
        add(name, Files.readAllBytes(file));
      }
    }
  }

  private void addArchive(Path archive) throws IOException {
    try (ZipFile zip = new ZipFile(archive.toFile())) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        String name = entry.getName();
        if (LEGAL.matcher(name).find()) {
          name = name.replace("META-INF", "legal/" + archive.getFileName());
        }
        try (InputStream in = zip.getInputStream(entry)) {
          byte[] content = in.readAllBytes();
          add(name, name.endsWith(".class") ? withoutSystemLogger(content) : content);
        }
      }
    }
  }

  /** See {@code dev.escapade.agent.LibraryLogger}. */
  private static byte[] withoutSystemLogger(byte[] classFile) throws IOException {
    if (!new String(classFile, "ISO-8859-1").contains("Ljava/lang/System$Logger;")) {
      return classFile;
    }
    ClassWriter writer = new ClassWriter(0);
    ClassVisitor redirect =
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String type, String signature, String[] exceptions) {
            return new MethodVisitor(
                api, super.visitMethod(access, name, type, signature, exceptions)) {
              @Override
              public void visitMethodInsn(
                  int opcode, String owner, String callee, String descriptor, boolean itf) {
                boolean logs = owner.equals("java/lang/System") && callee.equals("getLogger");
                String target = logs ? "dev/escapade/agent/LibraryLogger" : owner;
                super.visitMethodInsn(opcode, target, callee, descriptor, itf);
              }
            };
          }
        };
    new ClassReader(classFile).accept(redirect, 0);
    return writer.toByteArray();
  }

  private void add(String name, byte[] content) throws IOException {
    if (!DROPPED.matcher(name).find()) {
      boolean visible = name.startsWith("dev/escapade/launcher/");
      write(visible ? name : "escapade-private/" + name + ".bin", content);
    }
  }

  private void write(String name, byte[] content) throws IOException {
    if (written.add(name)) {
      ZipEntry entry = new ZipEntry(name);
      entry.setTimeLocal(REPRODUCIBLE_TIME);
      out.putNextEntry(entry);
      out.write(content);
    }
  }
}
