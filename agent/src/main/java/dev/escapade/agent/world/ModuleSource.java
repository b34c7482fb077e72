package dev.escapade.agent.world;

import java.io.IOException;
import java.io.InputStream;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A module of the boot layer, with whatever {@code --patch-module} adds to it. */
final class ModuleSource implements Source {
  private final ModuleReference module;
  private @Nullable ModuleReader open;

  ModuleSource(ModuleReference module) {
    this.module = module;
  }

  String name() {
    return module.descriptor().name();
  }

  @Override
  public synchronized byte @Nullable [] read(String name) throws IOException {
    InputStream stream = reader().open(name + SUFFIX).orElse(null);
    return stream == null ? null : Source.drain(stream);
  }

  @Override
  public synchronized List<String> names() throws IOException {
    try (Stream<String> files = reader().list()) {
      return Source.classNames(files, "");
    }
  }

  private ModuleReader reader() throws IOException {
    if (open == null) {
      open = module.open();
    }
    return open;
  }

  @Override
  public synchronized void release() throws IOException {
    ModuleReader reader = open;
    open = null;
    if (reader != null) {
      reader.close();
    }
  }
}
