package programs.controller;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.UnaryOperator;

/** Defines its own copies of some classes, from no code source, without asking its parent first. */
public final class Copies extends ClassLoader {
  static {
    registerAsParallelCapable();
  }

  private final List<String> names;
  private final UnaryOperator<byte[]> edit;

  public Copies(UnaryOperator<byte[]> edit, String... simpleNames) {
    super(Copies.class.getClassLoader());
    this.edit = edit;
    this.names = List.of(simpleNames);
  }

  public Copies(String... simpleNames) {
    this(UnaryOperator.identity(), simpleNames);
  }

  public static byte[] classFile(String simpleName) {
    try (InputStream in = Copies.class.getResourceAsStream(simpleName + ".class")) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Object make(String simpleName) throws ReflectiveOperationException {
    return loadClass("programs.controller." + simpleName).getConstructor().newInstance();
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    String simpleName = name.substring(name.lastIndexOf('.') + 1);
    if (!names.contains(simpleName)) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      byte[] bytes = edit.apply(classFile(simpleName));
      return defineClass(name, bytes, 0, bytes.length);
    }
  }

  @Override
  public int hashCode() {
    throw new AssertionError("the agent called a class loader");
  }

  @Override
  public boolean equals(Object other) {
    throw new AssertionError("the agent called a class loader");
  }
}
