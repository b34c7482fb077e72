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

/**
 * Assembles escapade.jar: {@code java AgentJar.java OUTPUT VERSION CLASS_PATH}.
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
      for (String element : args[2].split(File.pathSeparator, -1)) {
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
          add(name, in.readAllBytes());
        }
      }
    }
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
