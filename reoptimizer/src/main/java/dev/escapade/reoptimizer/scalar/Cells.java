package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Narrowing;
import dev.escapade.reoptimizer.shape.Shape;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * The variables that stand for a web's values: for each a tag, which is 0 for a foreign object and
 * else 1 plus its shape; a reference, which is null while it is virtual; and each shape's slots. In
 * a web with {@link Twins}, each also has a serial number, which is 0 for a foreign object.
 */
final class Cells {
  private static final int TAG = -1;
  private static final int REFERENCE = -2;
  private static final int SERIAL = -3;

  private final Graph graph;
  private final Web web;
  private final Map<Key, Variable> variables = new HashMap<>();

  private final @Nullable Variable made;

  private record Key(Node value, int shape, int slot) {}

  Cells(Graph graph, Web web, boolean hasTwins) {
    this.made = hasTwins ? new Variable(Kind.LONG) : null;
    this.graph = graph;
    this.web = web;
  }

  Variable tag(Node value) {
    return variables.computeIfAbsent(new Key(value, TAG, 0), key -> new Variable(Kind.INT));
  }

  Variable reference(Node value) {
    return variables.computeIfAbsent(new Key(value, REFERENCE, 0), key -> new Variable(Kind.REF));
  }

  private Variable serial(Node value) {
    return variables.computeIfAbsent(new Key(value, SERIAL, 0), key -> new Variable(Kind.LONG));
  }

  /** Goes on if two twins are the same one of the web's objects, else leaves. */
  void requireSame(Cursor code, Node one, Node other, Block otherwise) {
    Node serial = code.read(serial(one));
    code.require(
        Condition.NE, order(code, serial, graph.constant(0L)), graph.constant(0), otherwise);
    code.require(
        Condition.EQ, order(code, serial, code.read(serial(other))), graph.constant(0), otherwise);
  }

  private static Node order(Cursor code, Node left, Node right) {
    return code.add(new Op.Arith(Opcodes.LCMP), Kind.INT, List.of(left, right));
  }

  Variable slot(Node value, int shape, int slot) {
    return variables.computeIfAbsent(
        new Key(value, shape, slot),
        key -> new Variable(Kind.of(web.shapes().get(shape).slots().get(slot))));
  }

  void store(Cursor code, Node value, int shape, int slot, Node stored) {
    Type type = web.shapes().get(shape).slots().get(slot);
    code.write(
        slot(value, shape, slot),
        Narrowing.to(type, stored, graph, (op, inputs) -> code.add(op, Kind.INT, inputs)));
  }

  /** Starts the life of the object that {@code site} makes. */
  void create(Cursor code, Node site, int shape, List<Node> initial) {
    code.write(tag(site), graph.constant(shape + 1));
    code.write(reference(site), graph.constant(null));
    if (made != null) {
      Node serial =
          code.add(
              new Op.Arith(Opcodes.LADD), Kind.LONG, List.of(code.read(made), graph.constant(1L)));
      code.write(made, serial);
      code.write(serial(site), serial);
    }
    for (int slot = 0; slot < web.shapes().get(shape).slots().size(); slot++) {
      store(
          code,
          site,
          shape,
          slot,
          slot < initial.size() ? initial.get(slot) : graph.zero(slot(site, shape, slot).kind()));
    }
  }

  /**
   * Sets phis from their inputs, all at once. Slots that mean nothing become zero, to end their
   * lives.
   */
  void move(Cursor code, Map<Node, Node> moves, WebAnalysis.Point point) {
    Map<Variable, Node> writes = new LinkedHashMap<>();
    moves.forEach(
        (phi, input) -> {
          boolean own = web.contains(input);
          writes.put(tag(phi), own ? code.read(tag(input)) : graph.constant(0));
          writes.put(reference(phi), own ? code.read(reference(input)) : input);
          if (made != null) {
            writes.put(serial(phi), own ? code.read(serial(input)) : graph.constant(0L));
          }
          for (int shape = 0; shape < web.shapes().size(); shape++) {
            Shape model = web.shapes().get(shape);
            for (int slot = 0; slot < model.slots().size(); slot++) {
              boolean valid =
                  own
                      && (point.of(input)
                              & (model.isFrozen(slot)
                                  ? States.either(shape)
                                  : States.virtual(shape)))
                          != 0;
              Variable target = slot(phi, shape, slot);
              writes.put(
                  target, valid ? code.read(slot(input, shape, slot)) : graph.zero(target.kind()));
            }
          }
        });
    writes.forEach(code::write);
  }

  /** Goes on if a value is in one of the {@code wanted} states of one shape, else leaves. */
  void require(Cursor code, Node value, int states, int shape, int wanted, Block otherwise) {
    if ((states & ~States.either(shape)) != 0) {
      code.require(Condition.EQ, code.read(tag(value)), graph.constant(shape + 1), otherwise);
    }
    if ((states & States.either(shape) & ~wanted) != 0) {
      code.require(Condition.EQ, code.read(reference(value)), graph.constant(null), otherwise);
    }
  }

  /**
   * Allocates a value if it is virtual in one of the states {@code which}, and notes that in the
   * point.
   */
  void materialize(Cursor code, Node value, int which, WebAnalysis.Point point) {
    int states = point.of(value);
    if (States.onlyVirtual(states & which) == 0) {
      return;
    }
    Block done = graph.newBlock();
    for (int shape = 0; shape < web.shapes().size(); shape++) {
      if ((states & which & States.virtual(shape)) != 0) {
        Block next = graph.newBlock();
        require(code, value, states, shape, States.virtual(shape), next);
        allocate(code, value, shape, point);
        code.jump(done);
        code.moveTo(next);
        states &= ~States.virtual(shape);
      }
    }
    code.jump(done);
    point.materialize(value, which);
  }

  /** Makes the real object, and takes the outermost lock that was elided on it. */
  Node allocate(Cursor code, Node value, int shape, WebAnalysis.Point point) {
    Node object = make(code, value, shape);
    code.write(reference(value), object);
    for (Node twin : point.twins().of(value)) {
      Block next = graph.newBlock();
      code.require(
          Condition.EQ,
          order(code, code.read(serial(value)), code.read(serial(twin))),
          graph.constant(0),
          next);
      code.write(reference(twin), object);
      code.jump(next);
    }
    point.locks().stream()
        .filter(enter -> enter.input(0).equals(value))
        .findFirst()
        .ifPresent(enter -> code.addSafe(enter.op(), Kind.VOID, enter.position(), List.of(object)));
    return object;
  }

  /** An object with a value's contents. */
  Node make(Cursor code, Node value, int shape) {
    Shape model = web.shapes().get(shape);
    List<Node> slots = new ArrayList<>();
    for (int slot = 0; slot < model.slots().size(); slot++) {
      slots.add(code.read(slot(value, shape, slot)));
    }
    return model.materialize(code, web.site(shape), slots);
  }
}
