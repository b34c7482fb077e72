package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.reoptimizer.ops.Cursor;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** A kind of object as a list of slots. Objects of equal shapes can share variables at a merge. */
public interface Shape {
  /** The object's class; for a lambda, its interface. */
  TypeRef type();

  List<Type> slots();

  /** Whether a slot keeps its value for good, so that it is known even after the object escapes. */
  boolean isFrozen(int slot);

  /** What a use does, other than those that treat all shapes alike; see {@link Shapes#action}. */
  Action action(Node user);

  /** The slots' values just after {@code site} has made the object; those left out are zero. */
  default List<Node> initial(Node site) {
    return site.operands();
  }

  /** Adds the code that makes the real object, as if {@code site} had. */
  default Node materialize(Cursor code, Node site, List<Node> values) {
    return code.addSafe(site.op(), Kind.REF, site.position(), values);
  }

  /** Whether the object is an instance of a type. */
  default Answer isInstanceOf(TypeRef target) {
    return type().isSubtypeOf(target);
  }

  /** The class that methods are selected from, or null for an array or a lambda. */
  default @Nullable ClassInfo exactClass() {
    return type().resolve();
  }

  /** Whether making the object costs memory. */
  default boolean allocates() {
    return true;
  }
}
