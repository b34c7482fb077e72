package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * The private constants of the JDK's collections, such as the empty array that a new list starts
 * with. Only inlined code can name them, so a guard has vouched for their class.
 */
final class JdkConstants {
  private JdkConstants() {}

  /** The constant that a node loads, or null. */
  static @Nullable FieldInfo loadedBy(Node node) {
    FieldInfo field =
        node.op() instanceof Op.Field load && load.opcode() == Opcodes.GETSTATIC
            ? load.resolve()
            : null;
    return field != null
            && field.is(Opcodes.ACC_PRIVATE)
            && field.is(Opcodes.ACC_FINAL)
            && field.owner().isPlatform()
            && field.owner().packageName().equals("java/util")
            && node.position().context().same(field.owner())
        ? field
        : null;
  }

  /** Whether two nodes load the same {@code ByteOrder}; null unless both load one. */
  static @Nullable Boolean sameByteOrder(Node left, Node right) {
    String one = byteOrder(left);
    String other = byteOrder(right);
    return (one == null || other == null) ? null : one.equals(other);
  }

  private static @Nullable String byteOrder(Node node) {
    return node.op() instanceof Op.Field load
            && load.opcode() == Opcodes.GETSTATIC
            && (load.member().is("java/nio/ByteOrder", "BIG_ENDIAN")
                || load.member().is("java/nio/ByteOrder", "LITTLE_ENDIAN"))
        ? load.member().name()
        : null;
  }

  /** The length of the constant array that a node loads, or null. */
  static @Nullable Integer length(Node array, Graphs graphs) {
    FieldInfo field = loadedBy(array);
    MethodInfo initializer = field == null ? null : field.owner().method("<clinit>", "()V");
    Graph code = initializer == null ? null : graphs.find(initializer);
    if (code == null) {
      return null;
    }
    List<Node> values =
        code.nodes().stream()
            .filter(
                node ->
                    node.op() instanceof Op.Field store
                        && store.isStore()
                        && Objects.equals(store.resolve(), field))
            .map(store -> store.input(0))
            .toList();
    return values.size() == 1 && values.get(0).op() instanceof Op.NewArray
        ? values.get(0).input(0).intValue()
        : null;
  }
}
