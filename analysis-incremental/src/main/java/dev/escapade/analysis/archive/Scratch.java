package dev.escapade.analysis.archive;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Objects;
import java.util.stream.Stream;

/** A folder that is deleted, with all in it, when it is closed. */
record Scratch(Path folder) implements Closeable {
  static Scratch temporary() throws IOException {
    return new Scratch(Files.createTempDirectory("escapade-"));
  }

  /** A folder on the file system of {@code target}, so that its files can be moved there. */
  static Scratch beside(Path target) throws IOException {
    Path parent = Objects.requireNonNullElse(target.toAbsolutePath().getParent(), target);
    if (!Files.isDirectory(parent)) {
      Files.createDirectories(parent);
    }
    return new Scratch(Files.createTempDirectory(parent, ".escapade-"));
  }

  @Override
  public void close() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
