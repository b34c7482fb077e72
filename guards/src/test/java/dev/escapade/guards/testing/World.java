package dev.escapade.guards.testing;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import dev.escapade.guards.Host;
import dev.escapade.guards.LinkedRewrite;
import dev.escapade.guards.jdk.Internals;
import dev.escapade.reoptimizer.Assumption;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;

/**
 * A throwaway class loader for the classes of the package {@code fixture}, and a host that answers
 * for any number of them. Classes with {@code Missing} in their name do not load.
 */
public final class World extends ClassLoader {
  public static final String PREFIX = "fixture.";

  static {
    registerAsParallelCapable();
  }

  private final Loader key = new Key(new WeakReference<>(this));
  private final BiFunction<World, byte[], byte[]> transformer;

  private record Key(WeakReference<ClassLoader> loader) implements Loader {
    @Override
    public ClassInfo find(String name) {
      return null;
    }
  }

  /** Confirms every assumption whose class loads, and records all else. */
  public static class RecordingHost implements Host {
    public final List<Throwable> failures = new java.util.concurrent.CopyOnWriteArrayList<>();

    @Override
    public ClassLoader classLoader(Loader loader) {
      return ((Key) loader).loader().get();
    }

    @Override
    public boolean confirm(LinkedRewrite rewrite, Assumption assumption, Class<?> found) {
      return found != null;
    }

    @Override
    public void failed(String what, Throwable cause) {
      failures.add(new AssertionError(what, cause));
    }
  }

  public World(BiFunction<World, byte[], byte[]> transformer) {
    super("world", World.class.getClassLoader());
    this.transformer = transformer;
  }

  /** A world whose classes stay as they are. */
  public World() {
    this((world, bytes) -> bytes);
  }

  public ClassKey key(String name) {
    return new ClassKey(key, name.replace('.', '/'));
  }

  public static byte[] read(String name) {
    try (InputStream in =
        World.class.getClassLoader().getResourceAsStream(name.replace('.', '/') + ".class")) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Class<?> define(byte[] bytes) {
    return defineClass(null, bytes, 0, bytes.length);
  }

  public Class<?> type(String name) {
    try {
      return loadClass(name);
    } catch (ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }

  /** Calls the static method of this name, and throws what it throws. */
  public Object call(String type, String method, Object... arguments) {
    return call(type(type), method, arguments);
  }

  public static Object call(Class<?> type, String method, Object... arguments) {
    try {
      return Arrays.stream(type.getMethods())
          .filter(m -> m.getName().equals(method))
          .findFirst()
          .orElseThrow()
          .invoke(null, arguments);
    } catch (java.lang.reflect.InvocationTargetException e) {
      throw Internals.rethrow(e.getCause());
    } catch (IllegalAccessException e) {
      throw new AssertionError(e);
    }
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (!name.startsWith(PREFIX)) {
      return super.loadClass(name, resolve);
    }
    if (name.contains("Missing")) {
      throw new ClassNotFoundException(name);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> known = findLoadedClass(name);
      return known != null ? known : define(transformer.apply(this, read(name)));
    }
  }
}
