package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.world.ClassInfo;
import java.util.Locale;
import org.objectweb.asm.Opcodes;

/**
 * The spliterators of a whole {@code TreeMap}: those of its three views, and of {@code TreeSet}.
 */
final class TreeTraversal implements Traversal {
  static final String MAP = "java/util/TreeMap";
  private static final String ENTRY = MAP + "$Entry";

  private final Code code;
  private final Node map;
  private final String part;
  private final boolean stepwise;
  private final Variable current = new Variable(Kind.REF);
  private final Variable expected = new Variable(Kind.INT);

  /** Yields the {@code part} of each entry: "Key", "Value" or "Entry". */
  TreeTraversal(Code code, Node map, String part, boolean stepwise) {
    this.code = code;
    this.map = map;
    this.part = part;
    this.stepwise = stepwise;
    code.model(MAP + "$TreeMapSpliterator");
    code.model(MAP + "$" + part + "Spliterator");
  }

  /** Reads the map behind a view or set of this class. That of keys may be a part of a map. */
  static Op.Field mapOf(ClassInfo view) {
    boolean keys = view.name().endsWith("TreeSet") || view.name().endsWith("KeySet");
    return new Op.Field(
        Opcodes.GETFIELD,
        new Member(
            view,
            view.name(),
            keys ? "m" : "this$0",
            keys ? "Ljava/util/NavigableMap;" : "L" + MAP + ";",
            false));
  }

  @Override
  public Node bind() {
    code.write(current, code.call(MAP, "getFirstEntry()L" + ENTRY + ";", map));
    code.write(expected, modifications());
    return code.widen(code.field(map, MAP, "size", "I"));
  }

  @Override
  public void start(Block done) {
    code.require(Condition.NE, code.read(current), code.value(null), done);
  }

  @Override
  public Node next(Block done) {
    Node entry = code.read(current);
    Block exhausted = code.assume(Condition.NE, entry, code.value(null));
    Block more = code.block();
    code.moveTo(exhausted);
    if (!stepwise) {
      checkUnchanged();
    }
    code.jump(done);
    code.moveTo(more);
    if (stepwise) {
      advance();
    }
    return part.equals("Entry")
        ? entry
        : code.field(entry, ENTRY, part.toLowerCase(Locale.ROOT), "Ljava/lang/Object;");
  }

  @Override
  public void accepted() {
    if (stepwise) {
      checkUnchanged();
    } else {
      advance();
    }
  }

  @Override
  public boolean mayMiscount() {
    return true;
  }

  private void advance() {
    code.write(
        current, code.call(MAP, "successor(L" + ENTRY + ";)L" + ENTRY + ";", code.read(current)));
  }

  private void checkUnchanged() {
    Traversal.failFast(code, Condition.EQ, modifications(), code.read(expected));
  }

  private Node modifications() {
    return code.field(map, MAP, "modCount", "I");
  }
}
