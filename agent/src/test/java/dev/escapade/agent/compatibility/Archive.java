package dev.escapade.agent.compatibility;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.zip.CRC32;
import programs.hosts.Money;
import programs.hosts.Work;

/** The files of a jar or folder that a test builds. */
final class Archive {
  private final Manifest manifest = new Manifest();
  private final Map<String, byte[]> files = new LinkedHashMap<>();

  Archive() {
    attribute("Manifest-Version", "1.0");
  }

  /** An archive with the work's classes under a prefix. */
  static Archive ofWork(String prefix) throws IOException {
    return new Archive().classes(prefix, Work.class, Money.class);
  }

  Archive attribute(String name, String value) {
    manifest.getMainAttributes().putValue(name, value);
    return this;
  }

  Archive file(String name, byte[] content) {
    for (int end = name.indexOf('/'); end >= 0; end = name.indexOf('/', end + 1)) {
      files.putIfAbsent(name.substring(0, end + 1), new byte[0]);
    }
    files.put(name, content);
    return this;
  }

  Archive classes(String prefix, Class<?>... types) throws IOException {
    for (Class<?> type : types) {
      String name = type.getName().replace('.', '/') + ".class";
      try (InputStream in = type.getClassLoader().getResourceAsStream(name)) {
        file(prefix + name, in.readAllBytes());
      }
    }
    return this;
  }

  /** Entries are stored, as Spring Boot needs for nested jars. */
  Path jar(Path path) throws IOException {
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(path), manifest)) {
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        CRC32 sum = new CRC32();
        sum.update(file.getValue());
        JarEntry entry = new JarEntry(file.getKey());
        entry.setMethod(JarEntry.STORED);
        entry.setSize(file.getValue().length);
        entry.setCrc(sum.getValue());
        out.putNextEntry(entry);
        out.write(file.getValue());
      }
    }
    return path;
  }

  Path folder(Path path) throws IOException {
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      if (file.getKey().endsWith("/")) {
        Files.createDirectories(path.resolve(file.getKey()));
      } else {
        Files.write(path.resolve(file.getKey()), file.getValue());
      }
    }
    return path;
  }
}
