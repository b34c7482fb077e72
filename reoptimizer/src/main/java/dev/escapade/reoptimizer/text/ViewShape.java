package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.reoptimizer.shape.Action;
import dev.escapade.reoptimizer.shape.Shape;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Shows substrings to the inliner, so that it brings their uses into view. {@link Views} replaces
 * them, not scalar replacement: a slicing call need not make a new object.
 */
public record ViewShape(TypeRef type) implements Shape {
  /** The shape of what a node makes, if it slices a string. */
  public static @Nullable Shape of(Node site) {
    return isSite(site) ? new ViewShape(TypeRef.of(site.position().context(), Code.STRING)) : null;
  }

  static boolean isSite(Node node) {
    TextCall call = TextCall.of(node);
    return call != null && call.slices() && call != TextCall.SELF && Survey.isDeclaredString(node);
  }

  /** Whether a call can take a view as this operand. */
  public static boolean serves(Node user, int operand) {
    TextCall call = TextCall.of(user);
    return call != null && call.takesView(operand);
  }

  @Override
  public List<Type> slots() {
    return List.of(type.type(), Type.INT_TYPE, Type.INT_TYPE);
  }

  @Override
  public boolean isFrozen(int slot) {
    return true;
  }

  @Override
  public Action action(Node user) {
    return Action.ESCAPE;
  }
}
