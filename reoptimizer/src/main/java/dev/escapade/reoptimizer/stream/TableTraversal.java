package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.Locale;

/** The spliterators of {@code HashSet} and of the three views of {@code HashMap}. */
final class TableTraversal implements Traversal {
  private static final String MAP = "java/util/HashMap";
  private static final String NODE = MAP + "$Node";

  private final Code code;
  private final Node view;
  private final String viewClass;
  private final String part;
  private final boolean stepwise;
  private final Variable map = new Variable(Kind.REF);
  private final Variable table = new Variable(Kind.REF);
  private final Variable current = new Variable(Kind.REF);
  private final Variable index = new Variable(Kind.INT);
  private final Variable fence = new Variable(Kind.INT);
  private final Variable expected = new Variable(Kind.INT);

  /** Yields the {@code part} of each entry: "Key", "Value" or "Entry". */
  TableTraversal(Code code, Node view, String viewClass, String part, boolean stepwise) {
    this.code = code;
    this.view = view;
    this.viewClass = viewClass;
    this.part = part;
    this.stepwise = stepwise;
    code.model(MAP + "$" + part + "Spliterator");
  }

  @Override
  public Node bind() {
    String link = viewClass.startsWith(MAP) ? "this$0" : "map";
    code.write(map, code.field(view, viewClass, link, "L" + MAP + ";"));
    Node size = code.field(code.read(map), MAP, "size", "I");
    code.write(expected, modifications());
    code.write(index, code.constant(0));
    code.write(fence, code.constant(0));
    code.write(current, code.value(null));
    Node buckets = table();
    code.when(
        Condition.NE, buckets, code.value(null), () -> code.write(fence, code.length(buckets)));
    return code.widen(size);
  }

  @Override
  public void start(Block done) {
    if (!stepwise) {
      readTable(done);
      code.require(Condition.GT, code.read(fence), code.constant(0), done);
    }
  }

  private void readTable(Block done) {
    Node buckets = table();
    code.require(Condition.NE, buckets, code.value(null), done);
    code.require(Condition.GE, code.length(buckets), code.read(fence), done);
    code.write(table, buckets);
  }

  @Override
  public Node next(Block done) {
    if (stepwise) {
      readTable(done);
    }
    Block search = code.label();
    code.jump(search);
    Block found = code.assume(Condition.EQ, code.read(current), code.value(null));
    Block exhausted = code.assume(Condition.LT, code.read(index), code.read(fence));
    code.write(current, code.load(Kind.REF, code.read(table), code.step(index, 1)));
    code.jump(search);

    code.moveTo(exhausted);
    if (!stepwise) {
      checkUnchanged();
    }
    code.jump(done);

    code.moveTo(found);
    Node entry = code.read(current);
    Node element =
        part.equals("Entry")
            ? entry
            : code.field(entry, NODE, part.toLowerCase(Locale.ROOT), "Ljava/lang/Object;");
    if (stepwise) {
      advance();
    }
    return element;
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
    code.write(current, code.field(code.read(current), NODE, "next", "L" + NODE + ";"));
  }

  private void checkUnchanged() {
    Traversal.failFast(code, Condition.EQ, modifications(), code.read(expected));
  }

  private Node modifications() {
    return code.field(code.read(map), MAP, "modCount", "I");
  }

  private Node table() {
    return code.field(code.read(map), MAP, "table", "[L" + NODE + ";");
  }
}
