package dev.escapade.analysis.world;

import java.util.Arrays;
import java.util.stream.Collectors;
import org.objectweb.asm.Type;

/** Classes and methods as users write and read them. */
public final class Names {
  private Names() {}

  public static String of(ClassInfo type) {
    return type.name().replace('/', '.');
  }

  /** Such as {@code com.acme.Cart#total(int, java.lang.String)}. */
  public static String of(MethodInfo method) {
    return of(method.owner()) + "#" + method.name() + parameters(method);
  }

  /** Such as {@code (int, java.lang.String)}. */
  public static String parameters(MethodInfo method) {
    return Arrays.stream(Type.getArgumentTypes(method.descriptor()))
        .map(Type::getClassName)
        .collect(Collectors.joining(", ", "(", ")"));
  }

  /** Drops the package from each name in a text. */
  public static String withoutPackages(String text) {
    return text.replaceAll("(?<![\\w$.])([a-z_][\\w]*\\.)+(?=[A-Z])", "");
  }
}
