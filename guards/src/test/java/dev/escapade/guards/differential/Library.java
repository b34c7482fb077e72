package dev.escapade.guards.differential;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.PathLoader;
import dev.escapade.analysis.world.PlatformLoader;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import subject.Env;

/** The classes that all generated programs share, as the optimiser sees them. */
final class Library {
  static final Path FOLDER;
  static final PathLoader LOADER;

  /** The classes that a made-up profile may name. */
  static final List<ClassInfo> RECEIVERS;

  static {
    try {
      FOLDER = Path.of(Env.class.getProtectionDomain().getCodeSource().getLocation().toURI());
      LOADER = new PathLoader(new PlatformLoader(), List.of(FOLDER));
    } catch (IOException | URISyntaxException e) {
      throw new IllegalStateException(e);
    }
    Stream<String> jdk =
        Stream.of(
            "java/lang/Integer",
            "java/lang/Long",
            "java/lang/String",
            "java/util/ArrayList",
            "java/util/ArrayList$Itr",
            "java/util/Arrays$ArrayList",
            "java/util/HashMap",
            "java/util/HashMap$EntrySet",
            "java/util/HashMap$EntryIterator",
            "java/util/ImmutableCollections$List12",
            "java/util/ImmutableCollections$ListN",
            "java/util/LinkedHashMap",
            "java/util/LinkedList");
    RECEIVERS =
        Stream.concat(LOADER.names().stream().filter(name -> name.startsWith("subject/")), jdk)
            .map(name -> Objects.requireNonNull(LOADER.find(name), name))
            .filter(ClassInfo::isConcrete)
            .toList();
  }

  private Library() {}
}
