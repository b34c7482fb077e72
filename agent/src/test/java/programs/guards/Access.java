package programs.guards;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Set;
import java.util.TreeSet;

/** Prints what an application gets from the agent's linkage once a rewritten method has run. */
public final class Access {
  public static void main(String[] args) throws Exception {
    Set<String> loaders = new TreeSet<>();
    Work.observer = () -> inspectStack(loaders);
    Work.nested(5, 3);
    Work.initialising(1);
    System.out.println("loaders " + loaders);

    Module base = Object.class.getModule();
    Module own = Access.class.getModule();
    System.out.println(
        "opened "
            + base.getPackages().stream()
                .filter(
                    name ->
                        base.isOpen(name, own)
                            || (base.isExported(name, own) && !base.isExported(name)))
                .toList());

    Class<?> linkage = Class.forName("java.lang.EscapadeLinkage");
    Set<String> usable = new TreeSet<>();
    for (Field field : linkage.getDeclaredFields()) {
      if (field.trySetAccessible()) {
        usable.add(field.getName());
      }
    }
    for (Method method : linkage.getDeclaredMethods()) {
      if (method.trySetAccessible() && Modifier.isStatic(method.getModifiers())) {
        usable.add(method.getName() + ": " + call(method));
      }
    }
    System.out.println("usable " + usable);
  }

  private static void inspectStack(Set<String> loaders) {
    StackWalker walker =
        StackWalker.getInstance(
            Set.of(
                StackWalker.Option.RETAIN_CLASS_REFERENCE, StackWalker.Option.SHOW_HIDDEN_FRAMES));
    walker.forEach(
        frame -> {
          loaders.add(loaderOf(frame.getDeclaringClass()));
          loaders.add(loaderOf(((Object) frame).getClass()));
        });
    loaders.add(walker.walk(frames -> loaderOf(frames.spliterator().getClass())));
  }

  private static String loaderOf(Class<?> type) {
    return type.getClassLoader() == null ? "boot" : type.getClassLoader().getName();
  }

  private static String call(Method method) throws IllegalAccessException {
    try {
      return String.valueOf(
          method.getName().equals("link")
              ? method.invoke(
                  null, MethodHandles.lookup(), "link", MethodType.methodType(int.class), 0L, 0)
              : method.invoke(null, "argument", 1));
    } catch (InvocationTargetException e) {
      return e.getCause().getClass().getSimpleName();
    }
  }
}
