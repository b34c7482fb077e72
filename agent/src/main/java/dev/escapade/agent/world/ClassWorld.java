package dev.escapade.agent.world;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import java.lang.instrument.Instrumentation;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.security.CodeSource;
import java.security.ProtectionDomain;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * One {@link RuntimeLoader} for each class loader of the JVM. Nothing here keeps a loader alive,
 * calls one or loads an application's class, so all of it may be used inside a transformer.
 */
public final class ClassWorld {
  private static final ClassLoader PLATFORM = ClassLoader.getPlatformClassLoader();

  /** Where the subtypes of a class are looked for. */
  public enum Subtypes {
    /** In every code source: the answer does not depend on how far the program has got. */
    IN_SOURCES,
    /** Among the loaded classes, which is cheaper, and more telling once a program is warm. */
    LOADED
  }

  private final Instrumentation instrumentation;
  private final Subtypes subtypes;
  private final Consumer<ClassInfo> outdated;
  private final SearchPath searchPath;
  private final RuntimeLoader jdk;
  private final RecentClasses recent = new RecentClasses();
  private final Map<Identity, RuntimeLoader> loaders = new ConcurrentHashMap<>();
  private final ReferenceQueue<ClassLoader> collected = new ReferenceQueue<>();
  private volatile boolean indexed;

  /** A weak key that does not call the loader's own {@code equals} or {@code hashCode}. */
  private static final class Identity extends WeakReference<ClassLoader> {
    private final int hash;

    Identity(ClassLoader loader, @Nullable ReferenceQueue<ClassLoader> queue) {
      super(loader, queue);
      hash = System.identityHashCode(loader);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      ClassLoader loader = get();
      return this == other
          || (loader != null && other instanceof Identity that && that.refersTo(loader));
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  /**
   * Makes a world that knows only the JDK so far.
   *
   * @param outdated is told of each prediction that has turned out wrong
   */
  public ClassWorld(
      Instrumentation instrumentation, Subtypes subtypes, Consumer<ClassInfo> outdated) {
    this.instrumentation = instrumentation;
    this.subtypes = subtypes;
    this.outdated = outdated;
    this.searchPath = new SearchPath(instrumentation);
    this.jdk = new RuntimeLoader(this, PLATFORM, null);
  }

  /** Whether this is the boot or the platform loader. */
  @SuppressWarnings("ReferenceEquality") // A loader's equals is application code.
  public static boolean isJdk(@Nullable ClassLoader loader) {
    return loader == null || loader == PLATFORM;
  }

  /** Whether the classes of a module are the application's, and not the JDK's or the agent's. */
  @SuppressWarnings("ReferenceEquality")
  public static boolean isApplication(Module module, @Nullable ClassLoader loader) {
    return loader != null
        && !isJdk(loader)
        && loader != ClassWorld.class.getClassLoader()
        // JDK 17 defines each generated reflection accessor in a loader of its own.
        && !loader.getClass().getName().equals("jdk.internal.reflect.DelegatingClassLoader")
        && !SearchPath.isJdk(module);
  }

  public RuntimeLoader loader(@Nullable ClassLoader loader) {
    if (loader == null || isJdk(loader)) {
      return jdk;
    }
    RuntimeLoader known = loaders.get(new Identity(loader, null));
    if (known != null) {
      return known;
    }
    RuntimeLoader fresh = new RuntimeLoader(this, loader, loader(loader.getParent()));
    return Objects.requireNonNullElse(
        loaders.putIfAbsent(new Identity(loader, collected), fresh), fresh);
  }

  /** The loader that stands for the definer of a module's classes. */
  public RuntimeLoader definer(Module module, @Nullable ClassLoader loader) {
    return SearchPath.isJdk(module) ? jdk : loader(loader);
  }

  public static Definition definition(ClassKey key) {
    return ((RuntimeLoader) key.loader()).definition(key.name());
  }

  public ClassKey key(Class<?> type) {
    return new ClassKey(
        definer(type.getModule(), type.getClassLoader()), Type.getInternalName(type));
  }

  /** Records a class that the JVM has loaded, and where it came from. */
  public Definition admit(Class<?> type) {
    Definition definition = definition(key(type));
    if (definition.markLoaded(type.getModule())) {
      RuntimeLoader loader = definition.loader();
      enter(definition, type.getModule(), loader.isJdk() ? null : type.getProtectionDomain());
    }
    return definition;
  }

  /**
   * Records the class file that a transformer was handed for a class's first definition.
   *
   * @return the class, or null if it has been defined before: one of the attempts fails, and only
   *     the JVM knows which
   * @throws Refusal if the file cannot be analysed
   */
  public @Nullable ClassInfo define(
      Module module,
      ClassLoader loader,
      String name,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    Definition definition = loader(loader).definition(name);
    int version = definition.version();
    if (!definition.markLoaded(module)) {
      definition.forget();
      return null;
    }
    enter(definition, module, domain);
    return definition.runs(bytes, version, false);
  }

  private static void enter(
      Definition definition, Module module, @Nullable ProtectionDomain domain) {
    RuntimeLoader loader = definition.loader();
    String name = definition.key().name();
    loader.resolves(name, definition);
    CodeSource source = domain == null ? null : domain.getCodeSource();
    URL location = source == null ? null : source.getLocation();
    if (location != null && !loader.sources().hasModuleFor(name)) {
      loader.sources().addUrl(location, Objects.requireNonNullElse(module.getName(), ""));
    }
  }

  /** Records that a loader resolves the name of {@code type} to it. */
  public Definition observe(Loader asked, Class<?> type) {
    Definition definition = admit(type);
    ((RuntimeLoader) asked).resolves(definition.key().name(), definition);
    return definition;
  }

  /** Records a class that has just loaded, and returns whether lists of subtypes lacked it. */
  public boolean addSubtype(RuntimeLoader loader, Header header) {
    return loader.index().add(header.name(), header.supertypes());
  }

  /** Notes that classes may have loaded which {@link #addSubtype} was not told of. */
  public void subtypesMayHaveChanged() {
    indexed = false;
  }

  void index(List<RuntimeLoader> chain) {
    if (subtypes == Subtypes.IN_SOURCES) {
      chain.forEach(loader -> loader.index().scan(loader.sources()));
    } else if (!indexed) {
      indexed = true;
      for (Class<?> type : instrumentation.getAllLoadedClasses()) {
        if (!type.isArray()
            && !type.isHidden()
            && isApplication(type.getModule(), type.getClassLoader())) {
          addSubtype(loader(type.getClassLoader()), Header.of(type));
        }
      }
    }
  }

  /** Drops the loaders that the JVM has collected, and returns them. */
  public Set<Loader> expunge() {
    Set<Loader> dead = new HashSet<>();
    for (Reference<?> key = collected.poll(); key != null; key = collected.poll()) {
      RuntimeLoader loader = key instanceof Identity identity ? loaders.remove(identity) : null;
      if (loader != null) {
        loader.release();
        dead.add(loader);
      }
    }
    return dead;
  }

  /** Closes all files and lets go of all class files. Whatever is needed again is read again. */
  public void release() {
    recent.clear();
    jdk.release();
    loaders.values().forEach(RuntimeLoader::release);
  }

  SearchPath searchPath() {
    return searchPath;
  }

  void touch(ClassInfo type) {
    recent.touch(type);
  }

  void outdated(ClassInfo type) {
    outdated.accept(type);
  }
}
