package dev.escapade.agent.world;

import java.io.File;
import java.lang.instrument.Instrumentation;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.lang.module.ResolvedModule;
import java.net.URL;
import java.net.URLClassLoader;

/**
 * Finds out where a class loader reads its classes, without calling any method that it could
 * override.
 */
final class SearchPath {
  private final MethodHandle urls;
  private final ClassLoader application;

  SearchPath(Instrumentation instrumentation) {
    try {
      urls =
          JdkAccess.lookupIn(URLClassLoader.class, instrumentation)
              .findSpecial(
                  URLClassLoader.class,
                  "getURLs",
                  MethodType.methodType(URL[].class),
                  URLClassLoader.class);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("cannot read the search path of a URLClassLoader", e);
    }
    // With -Djava.system.class.loader, the class path belongs to an ancestor of the system loader.
    ClassLoader loader = ClassLoader.getSystemClassLoader();
    while (loader.getClass().getClassLoader() != null && loader.getParent() != null) {
      loader = loader.getParent();
    }
    application = loader;
  }

  /**
   * Whether a module is part of the JDK, as opposed to an application's, even one linked into the
   * image.
   */
  static boolean isJdk(Module module) {
    String name = module.getName();
    return name != null
        && ModuleLayer.boot().equals(module.getLayer())
        && (ClassWorld.isJdk(module.getClassLoader()) || name.startsWith("jdk."));
  }

  @SuppressWarnings("ReferenceEquality") // A loader's equals is application code.
  void addTo(Sources sources, ClassLoader loader) {
    boolean jdk = ClassWorld.isJdk(loader);
    if (jdk || loader == application) {
      ModuleLayer boot = ModuleLayer.boot();
      for (ResolvedModule module : boot.configuration().modules()) {
        if (isJdk(boot.findModule(module.name()).orElseThrow()) == jdk) {
          sources.addModule(module.reference());
        }
      }
    }
    if (loader == application) {
      String path = System.getProperty("java.class.path", "");
      if (!path.isEmpty() || System.getProperty("jdk.module.main") == null) {
        for (String element : path.split(File.pathSeparator, -1)) {
          sources.addFile(new File(element), "");
        }
      }
    } else if (loader instanceof URLClassLoader declared) {
      for (URL url : urlsOf(declared)) {
        sources.addUrl(url, "");
      }
    }
  }

  private URL[] urlsOf(URLClassLoader loader) {
    try {
      return (URL[]) urls.invokeExact(loader);
    } catch (Throwable e) {
      throw new IllegalStateException("cannot read the search path of a URLClassLoader", e);
    }
  }
}
