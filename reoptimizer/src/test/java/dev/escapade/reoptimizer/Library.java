package dev.escapade.reoptimizer;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.PathLoader;
import dev.escapade.analysis.world.PlatformLoader;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A library's jar as the analysis sees it, and the JVM's opinion of changed copies of its classes.
 */
public final class Library implements AutoCloseable {
  private static final PlatformLoader JDK = new PlatformLoader();

  private final Path jar;
  private final PathLoader loader;

  private Library(Path jar) throws IOException {
    this.jar = jar;
    this.loader = new PathLoader(JDK, List.of(jar));
  }

  public static Library of(Class<?> sample) throws Exception {
    return new Library(Path.of(sample.getProtectionDomain().getCodeSource().getLocation().toURI()));
  }

  public List<ClassInfo> classes() {
    return loader.names().stream().map(loader::find).filter(Objects::nonNull).toList();
  }

  /** The linkage errors of changed classes that the originals do not have. */
  public List<String> verificationErrors(Map<String, byte[]> changed) throws Exception {
    URL[] path = {jar.toUri().toURL()};
    List<String> errors = new ArrayList<>();
    try (URLClassLoader plain = new URLClassLoader(path, ClassLoader.getPlatformClassLoader());
        URLClassLoader patched =
            new URLClassLoader(path, ClassLoader.getPlatformClassLoader()) {
              @Override
              protected Class<?> findClass(String name) throws ClassNotFoundException {
                byte[] bytes = changed.get(name.replace('.', '/'));
                return bytes == null
                    ? super.findClass(name)
                    : defineClass(name, bytes, 0, bytes.length);
              }
            }) {
      for (String name : changed.keySet()) {
        LinkageError error = link(name, patched);
        if (error != null
            && errors.size() < 5
            && (error instanceof VerifyError || link(name, plain) == null)) {
          errors.add(name + ": " + error);
        }
      }
    }
    return errors;
  }

  private static LinkageError link(String name, ClassLoader loader) throws ClassNotFoundException {
    try {
      // Asking for constructors makes HotSpot link, and so verify, a class without initialising it.
      var unused = Class.forName(name.replace('/', '.'), false, loader).getDeclaredConstructors();
      return null;
    } catch (LinkageError e) {
      return e;
    }
  }

  @Override
  public void close() throws IOException {
    loader.close();
  }

  @Override
  public String toString() {
    return jar.getFileName().toString();
  }
}
