package dev.escapade.agent.world;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A folder of class files. It avoids channels, which an application's interrupt would close. */
record FolderSource(File root) implements Source {
  private static final int MAX_DEPTH = 32;

  /** A class path may name a home folder, which is not worth searching to its end. */
  private static final int MAX_FILES = 100_000;

  @Override
  public byte @Nullable [] read(String name) throws IOException {
    File file = new File(root, name + SUFFIX);
    return file.isFile() ? Source.drain(new FileInputStream(file)) : null;
  }

  @Override
  public List<String> names() {
    List<String> files = new ArrayList<>();
    collect(root, "", 0, files);
    return Source.classNames(files.stream(), "");
  }

  private static void collect(File folder, String prefix, int depth, List<String> files) {
    for (String child : Objects.requireNonNullElse(folder.list(), new String[0])) {
      if (files.size() >= MAX_FILES) {
        return;
      }
      files.add(prefix + child);
      if (child.indexOf('.') < 0 && depth < MAX_DEPTH) {
        collect(new File(folder, child), prefix + child + "/", depth + 1, files);
      }
    }
  }
}
