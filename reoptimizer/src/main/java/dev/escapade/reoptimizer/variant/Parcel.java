package dev.escapade.reoptimizer.variant;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.ArrayShape;
import dev.escapade.reoptimizer.shape.BoxShape;
import dev.escapade.reoptimizer.shape.InstanceShape;
import dev.escapade.reoptimizer.shape.Shape;
import dev.escapade.reoptimizer.shape.Shapes;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** The kind of object that a variant returns in parts: how to take one apart, and make it again. */
sealed interface Parcel {
  int MAX_PARTS = 16;

  TypeRef type();

  List<Kind> parts();

  Synthetic.IsVirtual test();

  /** One part of an object for which the {@link #test} has held. */
  Node part(Cursor code, Position at, Node object, int index);

  Node make(Cursor code, Position at, List<Node> parts);

  /** The parcel for an object that a method makes and returns, or else for its declared result. */
  static @Nullable Parcel returnedBy(Graph code, Shapes shapes) {
    List<Node> values = new ArrayList<>();
    for (Block block : code.blocks()) {
      if (block.terminator().op() instanceof Op.Return) {
        values.addAll(block.terminator().inputs());
      }
    }
    for (int i = 0; i < values.size(); i++) {
      Node value = values.get(i);
      Shape shape = shapes.of(value);
      if (value.op() instanceof Op.Construct made) {
        return Fields.of(made.constructor().ownerType().resolve());
      } else if (shape instanceof BoxShape box) {
        return new Box(box, value.op());
      } else if (shape instanceof ArrayShape array
          && array.length() > 0
          && array.length() <= ArrayShape.MAX_LENGTH
          && !array.checksStores()) {
        return new Elements(array);
      } else if (value.isPhi()) {
        value.inputs().stream().filter(input -> !values.contains(input)).forEach(values::add);
      }
    }
    MethodInfo method = code.method();
    return Fields.of(
        new TypeRef(method.owner(), Type.getReturnType(method.descriptor())).resolve());
  }

  /** An ordinary object. */
  record Fields(ClassInfo info, List<FieldInfo> fields) implements Parcel {
    static @Nullable Fields of(@Nullable ClassInfo type) {
      List<FieldInfo> fields =
          type == null || InstanceShape.obstacle(type) != null || Declared.isBox(type.name())
              ? null
              : Hierarchy.layout(type);
      return type == null || fields == null || fields.isEmpty() || fields.size() > MAX_PARTS
          ? null
          : new Fields(type, fields);
    }

    @Override
    public TypeRef type() {
      return TypeRef.of(info);
    }

    @Override
    public List<Kind> parts() {
      return fields.stream().map(field -> Kind.of(field.descriptor())).toList();
    }

    @Override
    public Synthetic.IsVirtual test() {
      return new Synthetic.IsVirtual(info);
    }

    @Override
    public Node part(Cursor code, Position at, Node object, int index) {
      return code.addSafe(
          Carriers.access(Opcodes.GETFIELD, fields.get(index)),
          parts().get(index),
          at,
          List.of(object));
    }

    @Override
    public Node make(Cursor code, Position at, List<Node> parts) {
      Node object = code.add(new Synthetic.Allocate(info), Kind.REF, List.of());
      for (int i = 0; i < fields.size(); i++) {
        code.addSafe(
            Carriers.access(Opcodes.PUTFIELD, fields.get(i)),
            Kind.VOID,
            at,
            List.of(object, parts.get(i)));
      }
      return object;
    }
  }

  /**
   * A boxed primitive, which is made again by the call that made it, and so keeps its cached
   * identity.
   */
  record Box(BoxShape shape, Op valueOf) implements Parcel {
    @Override
    public TypeRef type() {
      return shape.type();
    }

    @Override
    public List<Kind> parts() {
      return List.of(Kind.of(shape.primitive()));
    }

    @Override
    public Synthetic.IsVirtual test() {
      return new Synthetic.IsVirtual(shape.info());
    }

    @Override
    public Node part(Cursor code, Position at, Node object, int index) {
      Member value =
          new Member(
              shape.info(), shape.info().name(), "value", shape.primitive().getDescriptor(), false);
      return code.addSafe(
          new Op.Field(Opcodes.GETFIELD, value), parts().get(0), at, List.of(object));
    }

    @Override
    public Node make(Cursor code, Position at, List<Node> parts) {
      return code.addSafe(valueOf, Kind.REF, at, parts);
    }
  }

  /** A short array of primitives, or an {@code Object[]}. */
  record Elements(ArrayShape shape) implements Parcel {
    @Override
    public TypeRef type() {
      return shape.type();
    }

    @Override
    public List<Kind> parts() {
      return shape.slots().stream().map(Kind::of).toList();
    }

    @Override
    public Synthetic.IsVirtual test() {
      return new Synthetic.IsVirtual(shape.type(), shape.length());
    }

    private int opcode(int forInts) {
      return shape.type().component().type().getOpcode(forInts);
    }

    @Override
    public Node part(Cursor code, Position at, Node object, int index) {
      return code.addSafe(
          new Op.ArrayLoad(opcode(Opcodes.IALOAD)),
          parts().get(index),
          at,
          List.of(object, code.constant(index)));
    }

    @Override
    public Node make(Cursor code, Position at, List<Node> parts) {
      Node array =
          code.addSafe(
              new Op.NewArray(shape.type()), Kind.REF, at, List.of(code.constant(shape.length())));
      for (int i = 0; i < parts.size(); i++) {
        code.addSafe(
            new Op.ArrayStore(opcode(Opcodes.IASTORE)),
            Kind.VOID,
            at,
            List.of(array, code.constant(i), parts.get(i)));
      }
      return array;
    }
  }
}
