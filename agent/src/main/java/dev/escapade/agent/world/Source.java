package dev.escapade.agent.world;

import dev.escapade.analysis.world.PathLoader;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A place that class files are read from, by JDK code alone. */
interface Source {
  String SUFFIX = ".class";

  /** The class file of an internal name, or null if there is none. */
  byte @Nullable [] read(String name) throws IOException;

  /** The internal names of all classes here. */
  List<String> names() throws IOException;

  /** Closes files and drops indexes. The source reopens them when it is next asked. */
  default void release() throws IOException {}

  /** The internal names among the paths of an archive's or folder's files. */
  static List<String> classNames(Stream<String> files, String prefix) {
    return files
        .filter(file -> file.startsWith(prefix) && file.endsWith(SUFFIX))
        .map(file -> file.substring(prefix.length(), file.length() - SUFFIX.length()))
        .filter(name -> !name.startsWith("META-INF/") && !name.endsWith("-info"))
        .sorted()
        .toList();
  }

  /** Reads and closes a stream; null if it is longer than any class file that is analysed. */
  static byte @Nullable [] drain(InputStream stream) throws IOException {
    try (stream) {
      byte[] bytes = stream.readNBytes(PathLoader.MAX_CLASS_BYTES);
      return stream.read() < 0 ? bytes : null;
    }
  }
}
