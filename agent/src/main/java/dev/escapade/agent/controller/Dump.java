package dev.escapade.agent.controller;

import dev.escapade.agent.Log;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Writes the IR of rewritten or failed methods, and rewritten classes, into the {@code dump}
 * folder.
 */
final class Dump {
  private static final int MAX_NAME = 160;
  private static final int MAX_TEXT = 16 << 20;

  private final File folder;
  private final Log log;

  @SuppressWarnings("ThreadLocalUsage") // Removed after each method.
  private final ThreadLocal<StringBuilder> text = ThreadLocal.withInitial(StringBuilder::new);

  private final AtomicInteger files = new AtomicInteger();

  Dump(Path folder, Log log) {
    this.folder = folder.toFile();
    this.log = log;
  }

  /** Collects one stage of the method that this thread is compiling. */
  void stage(String title, String stage) {
    if (text.get().length() < MAX_TEXT) {
      text.get().append("=== ").append(title).append('\n').append(stage).append('\n');
    }
  }

  void finish(MethodKey method, boolean keep) {
    if (keep) {
      write(method.toString(), ".txt", text.get().toString().getBytes(StandardCharsets.UTF_8));
    }
    text.remove();
  }

  void classFile(String name, byte[] bytes) {
    write(name.replace('/', '.'), ".class", bytes);
  }

  // Streams and not channels: this runs on application threads, which may be interrupted.
  private void write(String name, String suffix, byte[] bytes) {
    String safe = name.replaceAll("[^\\w.$#-]", "_");
    File file =
        new File(
            folder,
            safe.substring(Math.max(0, safe.length() - MAX_NAME))
                + "-"
                + files.incrementAndGet()
                + suffix);
    File partial = new File(file.getPath() + ".part");
    try {
      Files.createDirectories(folder.toPath());
      try (var out = new java.io.FileOutputStream(partial)) {
        out.write(bytes);
      }
      Files.move(partial.toPath(), file.toPath(), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      log.warnOnce("dump", "cannot write into the dump folder " + folder + ": " + e);
    }
  }
}
