package dev.escapade.analysis.annotation;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.SsaBuilder;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Annotates one class file. It sees no other class, so none can outdate the result. */
public final class Producer {
  private Producer() {}

  /**
   * The class file with a fresh annotation, or as it is if it has no code.
   *
   * @throws Refusal if the file is malformed, too new or full
   */
  public static byte[] annotate(byte[] bytes) {
    ClassInfo type = alone(bytes);
    Layout layout = Layout.of(bytes);
    if (layout == null) {
      throw new Refusal("malformed class file");
    }
    List<MethodStates> methods = new ArrayList<>();
    try {
      for (MethodInfo method : type.methods()) {
        if (method.hasCode()) {
          Graph graph = graph(method);
          methods.add(
              MethodStates.of(method, graph, graph != null && MethodStates.isPromising(graph)));
        }
      }
    } catch (RuntimeException e) {
      throw e instanceof Refusal refusal
          ? refusal
          : new Refusal("malformed class file (" + e + ")");
    }
    return methods.isEmpty() ? bytes : Attribute.write(bytes, layout, methods);
  }

  static ClassInfo alone(byte[] bytes) {
    return ClassInfo.parse(bytes, name -> null, "", false);
  }

  static @Nullable Graph graph(MethodInfo method) {
    try {
      return SsaBuilder.buildWithLock(method);
    } catch (Refusal refusal) {
      return null;
    }
  }
}
