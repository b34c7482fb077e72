package dev.escapade.guards.differential;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.Loader;
import dev.escapade.guards.differential.Javac.Program;
import java.lang.ref.WeakReference;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import subject.Cell;

/** A throwaway class loader for one program. */
final class Sandbox extends ClassLoader {
  private final Program program;
  private final Map<String, byte[]> classes;

  /** The program's original classes, as the optimiser sees them. */
  static final class Model implements Loader {
    final WeakReference<ClassLoader> loader;
    final Map<String, ClassInfo> own = new TreeMap<>();

    Model(Sandbox sandbox) {
      loader = new WeakReference<>(sandbox);
      sandbox
          .program
          .classes()
          .forEach((name, bytes) -> own.put(name, ClassInfo.parse(bytes, this, "", false)));
    }

    @Override
    public ClassInfo find(String name) {
      return own.containsKey(name) ? own.get(name) : Library.LOADER.find(name);
    }

    @Override
    public List<ClassInfo> subtypesOf(ClassInfo type) {
      List<ClassInfo> all = new ArrayList<>(Library.LOADER.subtypesOf(type));
      own.values().stream()
          .filter(each -> each.isConcrete() && Hierarchy.inherits(each, type.name()))
          .forEach(all::add);
      return all;
    }
  }

  Sandbox(Program program) {
    super("sandbox", Sandbox.class.getClassLoader());
    this.program = program;
    this.classes = new HashMap<>(program.classes());
  }

  void replace(String name, byte[] bytes) {
    classes.put(name, bytes);
  }

  Method entry() throws ReflectiveOperationException {
    return loadClass(program.packageName() + ".Main").getMethod("run", int.class, Cell.class);
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    byte[] bytes = classes.get(name.replace('.', '/'));
    if (bytes == null) {
      return super.loadClass(name, resolve);
    }
    Class<?> known = findLoadedClass(name);
    return known != null ? known : defineClass(name, bytes, 0, bytes.length);
  }
}
