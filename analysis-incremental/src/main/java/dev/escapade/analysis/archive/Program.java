package dev.escapade.analysis.archive;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.PathLoader;
import dev.escapade.analysis.world.PlatformLoader;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** The classes that a command is about, with their libraries and the JDK behind them. */
public final class Program implements Closeable {
  private static final Pattern CLASSES = Pattern.compile("(BOOT|WEB)-INF/classes/.*\\.class");
  private static final List<String> ROOTS = List.of("BOOT-INF", "WEB-INF");

  private final Scratch scratch;
  private final PathLoader loader;
  private final Set<String> names;

  private Program(Scratch scratch, List<Path> inputs, List<Path> libraries) throws IOException {
    this.scratch = scratch;
    List<Path> own = new ArrayList<>();
    List<Path> behind = new ArrayList<>();
    for (Path input : inputs) {
      unpack(input, own, behind);
    }
    for (Path library : libraries) {
      unpack(library, behind, behind);
    }
    try (PathLoader listing = new PathLoader(name -> null, own)) {
      names = listing.names();
    }
    own.addAll(behind);
    loader = new PathLoader(new PlatformLoader(), own);
  }

  /**
   * Opens jars and folders. Of a Spring Boot jar or a war, the application's classes are the input,
   * and the nested jars are libraries.
   *
   * @throws IOException with a message for the user
   */
  public static Program open(List<Path> inputs, List<Path> libraries) throws IOException {
    Scratch scratch = Scratch.temporary();
    try {
      return new Program(scratch, inputs, libraries);
    } catch (java.io.UncheckedIOException e) {
      scratch.close();
      throw new IOException(e.getMessage(), e);
    } catch (IOException e) {
      scratch.close();
      throw e;
    }
  }

  private void unpack(Path path, List<Path> classes, List<Path> libraries) throws IOException {
    Path root = Files.isDirectory(path) ? path.toRealPath() : extractNested(path);
    for (String name : ROOTS) {
      Path nested = root.resolve(name);
      if (Files.isDirectory(nested.resolve("classes"))) {
        classes.add(nested.resolve("classes"));
        if (Files.isDirectory(nested.resolve("lib"))) {
          try (Stream<Path> jars = Files.list(nested.resolve("lib"))) {
            jars.filter(jar -> jar.toString().endsWith(".jar")).sorted().forEach(libraries::add);
          }
        }
        return;
      }
    }
    classes.add(Files.isDirectory(path) ? root : path);
  }

  private Path extractNested(Path jar) throws IOException {
    Path root = Files.createTempDirectory(scratch.folder(), "jar");
    try (Archive archive = new Archive(jar, jar.toString())) {
      for (ZipEntry entry : archive.entries()) {
        if (CLASSES.matcher(entry.getName()).matches() || Archive.isLibrary(entry.getName())) {
          Path file = root.resolve(entry.getName());
          Files.createDirectories(Objects.requireNonNull(file.getParent()));
          archive.extract(entry, file);
        }
      }
    }
    return root;
  }

  public Loader loader() {
    return loader;
  }

  /** The internal names of the input's classes, sorted. */
  public Set<String> names() {
    return names;
  }

  /** A class, or null if it is missing, damaged, too new or in the wrong folder. */
  public @Nullable ClassInfo find(String name) {
    ClassInfo type = loader.find(name);
    try {
      if (type != null) {
        type.methods().forEach(method -> Type.getArgumentTypes(method.descriptor()));
      }
      return type;
    } catch (Refusal | IllegalArgumentException | IndexOutOfBoundsException e) {
      return null;
    }
  }

  /** The input's classes that can be read. */
  public List<ClassInfo> classes() {
    return names.stream().map(this::find).filter(Objects::nonNull).toList();
  }

  @Override
  public void close() throws IOException {
    try (scratch) {
      loader.close();
    }
  }
}
