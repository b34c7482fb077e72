package dev.escapade.agent.world;

import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleReference;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The places that one class loader is known to read, in the order in which it searches them. */
final class Sources {
  private static final int MAX_SOURCES = 10_000;

  /** A source, and the module that its classes belong to. */
  private record Place(Source source, String module) {}

  /** A class file, and the module that it belongs to. */
  static final class Found {
    final byte[] bytes;
    final String module;

    Found(byte[] bytes, String module) {
      this.bytes = bytes;
      this.module = module;
    }
  }

  private final Map<String, Place> modulePackages = new ConcurrentHashMap<>();
  private final List<Place> modules = new CopyOnWriteArrayList<>();
  private final List<Place> path = new CopyOnWriteArrayList<>();
  private final Set<String> known = ConcurrentHashMap.newKeySet();

  void addModule(ModuleReference module) {
    ModuleSource source = new ModuleSource(module);
    Place place = new Place(source, source.name());
    modules.add(place);
    for (String name : module.descriptor().packages()) {
      modulePackages.put(name.replace('.', '/'), place);
    }
  }

  /** Whether a class's package belongs to one of the modules here. */
  boolean hasModuleFor(String name) {
    return modulePackages.containsKey(packageOf(name));
  }

  /** Adds a location. Only its text is used, since its handler may be application code. */
  void addUrl(URL url, String module) {
    String text = url.getFile();
    if (text == null || known.size() >= MAX_SOURCES || !known.add(url.getProtocol() + ":" + text)) {
      return;
    }
    switch (url.getProtocol()) {
      case "file" -> addFile(new File(decode(text)), module);
      case "jar" -> addInsideJar(text, module);
      default -> {}
    }
  }

  /** Takes {@code file:A!/}, {@code file:A!/B!/} and Spring Boot's {@code nested:A/!B!/}. */
  private void addInsideJar(String text, String module) {
    boolean nested = text.startsWith("nested:");
    String separator = nested ? "/!" : "!/";
    int split = text.indexOf(separator);
    if (split < 0 || !(nested || text.startsWith("file:"))) {
      return;
    }
    File outer = new File(decode(text.substring(text.indexOf(':') + 1, split)));
    String inner = decode(text.substring(split + separator.length())).replaceFirst("/?!?/?$", "");
    if (inner.isEmpty()) {
      addFile(outer, module);
    } else {
      path.add(
          new Place(
              inner.endsWith(".jar")
                  ? new NestedJarSource(outer, inner)
                  : new JarSource(outer, inner + "/"),
              module));
    }
  }

  /** Adds a folder, or a jar and what its manifest names. */
  void addFile(File named, String module) {
    File file = canonical(named);
    if (known.size() >= MAX_SOURCES || !known.add(file.getPath())) {
      return;
    }
    if (file.isDirectory()) {
      path.add(new Place(new FolderSource(file), module));
    } else if (file.isFile()) {
      JarSource jar = new JarSource(file, "");
      List<File> more;
      try {
        more = jar.classPath();
      } catch (IOException notAJar) {
        return;
      }
      path.add(new Place(jar, module));
      if (module.isEmpty()) {
        more.forEach(next -> addFile(next, module));
      }
    }
  }

  @Nullable Found read(String name) {
    Place module = modulePackages.get(packageOf(name));
    for (Place place : module == null ? path : List.of(module)) {
      byte[] bytes = read(place.source, name);
      if (bytes != null) {
        return new Found(bytes, place.module);
      }
    }
    return null;
  }

  /**
   * Shows every class file of the sources that are not yet in {@code done}, and adds them to it.
   */
  void scan(Set<Source> done, Consumer<byte[]> visitor) {
    for (Place place : places()) {
      if (done.add(place.source)) {
        for (String name : names(place.source)) {
          byte[] bytes = read(place.source, name);
          if (bytes != null) {
            visitor.accept(bytes);
          }
        }
      }
    }
  }

  void release() {
    for (Place place : places()) {
      try {
        place.source.release();
      } catch (IOException e) {
        // The file was only read, so nothing is lost.
      }
    }
  }

  private static File canonical(File file) {
    try {
      return file.getCanonicalFile();
    } catch (IOException e) {
      return file.getAbsoluteFile();
    }
  }

  private List<Place> places() {
    List<Place> all = new ArrayList<>(modules);
    all.addAll(path);
    return all;
  }

  // A damaged or vanished source predicts nothing; the JVM reports it if the application cares.
  private static byte @Nullable [] read(Source source, String name) {
    try {
      return source.read(name);
    } catch (IOException | RuntimeException e) {
      return null;
    }
  }

  private static List<String> names(Source source) {
    try {
      return source.names();
    } catch (IOException | RuntimeException e) {
      return List.of();
    }
  }

  private static String packageOf(String name) {
    return name.substring(0, Math.max(0, name.lastIndexOf('/')));
  }

  /** Undoes a URL's escapes. {@code File.toURL} makes none, so a stray percent sign stays. */
  static String decode(String text) {
    try {
      return java.net.URLDecoder.decode(text.replace("+", "%2B"), StandardCharsets.UTF_8);
    } catch (IllegalArgumentException e) {
      return text;
    }
  }
}
