package dev.escapade.analysis.world;

import dev.escapade.analysis.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The classes of the running JDK, read from its run-time image. */
public final class PlatformLoader implements Loader {
  private final Map<String, ModuleReference> packages = new HashMap<>();
  private final Map<String, Optional<ClassInfo>> classes = new ConcurrentHashMap<>();

  public PlatformLoader() {
    for (ModuleReference module : ModuleFinder.ofSystem().findAll()) {
      for (String name : module.descriptor().packages()) {
        packages.put(name.replace('.', '/'), module);
      }
    }
  }

  @Override
  public @Nullable ClassInfo find(String name) {
    Optional<ClassInfo> known = classes.get(name);
    if (known == null) {
      ModuleReference module = packages.get(name.substring(0, Math.max(0, name.lastIndexOf('/'))));
      if (module == null) {
        return null;
      }
      // Reading may load JDK classes and so re-enter an agent: hold no lock of the map meanwhile.
      Optional<ClassInfo> read = read(module, name);
      known = Objects.requireNonNullElse(classes.putIfAbsent(name, read), read);
    }
    return known.orElse(null);
  }

  private Optional<ClassInfo> read(ModuleReference module, String name) {
    try (ModuleReader reader = module.open();
        InputStream in = reader.open(name + ".class").orElse(null)) {
      return in == null
          ? Optional.empty()
          : Optional.of(ClassInfo.parse(in.readAllBytes(), this, module.descriptor().name(), true));
    } catch (IOException | Refusal e) {
      return Optional.empty();
    }
  }
}
