package dev.escapade.agent.world;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;

/** A class's internal name and those of its direct supertypes. */
public record Header(String name, List<String> supertypes) {
  /** Reads a class file's header; null if the file is malformed. */
  public static @Nullable Header of(byte[] bytes) {
    try {
      ClassReader reader = new ClassReader(bytes);
      List<String> supertypes = new ArrayList<>(List.of(reader.getInterfaces()));
      supertypes.add(Objects.requireNonNull(reader.getSuperName()));
      return new Header(Objects.requireNonNull(reader.getClassName()), supertypes);
    } catch (RuntimeException e) {
      return null;
    }
  }

  static Header of(Class<?> type) {
    List<String> supertypes = new ArrayList<>();
    for (Class<?> face : type.getInterfaces()) {
      supertypes.add(Type.getInternalName(face));
    }
    if (type.getSuperclass() != null) {
      supertypes.add(Type.getInternalName(type.getSuperclass()));
    }
    return new Header(Type.getInternalName(type), supertypes);
  }
}
