package dev.escapade.analysis.world;

import dev.escapade.analysis.Refusal;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** The classes of a list of jars and folders, behind a parent that is asked first. */
public final class PathLoader implements Loader, Closeable {
  /** The largest class file that is read. */
  public static final int MAX_CLASS_BYTES = 16 << 20;

  private static final String SUFFIX = ".class";

  private final Loader parent;
  private final List<JarFile> jars = new ArrayList<>();
  private final Map<String, Source> sources = new TreeMap<>();
  private final Map<String, Optional<ClassInfo>> classes = new ConcurrentHashMap<>();
  private final Map<ClassInfo, List<ClassInfo>> subtypes = new HashMap<>();
  private @Nullable Map<String, List<ClassInfo>> children;

  private interface Source {
    InputStream open() throws IOException;
  }

  public PathLoader(Loader parent, List<Path> entries) throws IOException {
    this.parent = parent;
    for (Path entry : entries) {
      if (Files.isDirectory(entry)) {
        try (Stream<Path> files = Files.walk(entry)) {
          files.forEach(
              file ->
                  offer(
                      entry.relativize(file).toString().replace('\\', '/'),
                      () -> Files.newInputStream(file)));
        }
      } else {
        JarFile jar = new JarFile(entry.toFile(), false, ZipFile.OPEN_READ, Runtime.version());
        jars.add(jar);
        for (JarEntry file : jar.versionedStream().toList()) {
          offer(file.getName(), () -> jar.getInputStream(file));
        }
      }
    }
  }

  private void offer(String file, Source source) {
    if (file.endsWith(SUFFIX)
        && !file.startsWith("META-INF/")
        && !file.endsWith("module-info.class")) {
      sources.putIfAbsent(file.substring(0, file.length() - SUFFIX.length()), source);
    }
  }

  /** The internal names of this loader's own classes, sorted. */
  public Set<String> names() {
    return Collections.unmodifiableSet(sources.keySet());
  }

  @Override
  public @Nullable ClassInfo find(String name) {
    Optional<ClassInfo> known = classes.get(name);
    if (known == null) {
      ClassInfo inherited = parent.find(name);
      known =
          classes.computeIfAbsent(
              name, key -> inherited != null ? Optional.of(inherited) : read(key));
    }
    return known.orElse(null);
  }

  private Optional<ClassInfo> read(String name) {
    Source source = sources.get(name);
    if (source == null) {
      return Optional.empty();
    }
    try (InputStream in = source.open()) {
      return Optional.of(ClassInfo.parse(in.readNBytes(MAX_CLASS_BYTES), this, "", false))
          .filter(type -> type.name().equals(name));
    } catch (IOException | Refusal e) {
      return Optional.empty();
    }
  }

  @Override
  public synchronized List<ClassInfo> subtypesOf(ClassInfo type) {
    return subtypes.computeIfAbsent(type, this::findSubtypes);
  }

  private List<ClassInfo> findSubtypes(ClassInfo type) {
    if (children == null) {
      children = new HashMap<>();
      for (String name : sources.keySet()) {
        ClassInfo child = find(name);
        if (child != null) {
          for (String above : Hierarchy.directSupertypes(child)) {
            children.computeIfAbsent(above, key -> new ArrayList<>()).add(child);
          }
        }
      }
    }
    Set<ClassInfo> seen = new LinkedHashSet<>();
    Deque<ClassInfo> work = new ArrayDeque<>(List.of(type));
    while (!work.isEmpty()) {
      for (ClassInfo child : children.getOrDefault(work.remove().name(), List.of())) {
        if (seen.add(child)) {
          work.add(child);
        }
      }
    }
    seen.addAll(parent.subtypesOf(type));
    return seen.stream().filter(ClassInfo::isConcrete).toList();
  }

  @Override
  public void close() throws IOException {
    for (JarFile jar : jars) {
      jar.close();
    }
  }
}
