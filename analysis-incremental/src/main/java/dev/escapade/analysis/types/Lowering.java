package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Turns a method's SSA form into a template. */
final class Lowering {
  private final Template template;
  private final Graphs graphs;
  private final Calls calls;
  private final Map<Node, Integer> variables = new HashMap<>();

  /** Null for a method as it was written. */
  private final Confinement.@Nullable Extensions extensions;

  private Lowering(Template template, Graphs graphs, Confinement.@Nullable Extensions extensions) {
    this.extensions = extensions;
    this.template = template;
    this.graphs = graphs;
    this.calls = new Calls(template);
  }

  static Template of(MethodInfo method, Graphs graphs) {
    Template template = new Template(method, false);
    if (!method.isStatic()) {
      template.parameters.add(template.variable(method.owner().name()));
    }
    for (Type type : Type.getArgumentTypes(method.descriptor())) {
      template.parameters.add(template.variable(type));
    }
    template.result = template.variable(Type.getReturnType(method.descriptor()));
    Moment start = Moment.once(new Position(method, 0, -1, null));
    template.work = 1;
    if (new Models(template, start, method, template.parameters, template.result).apply()) {
      return template;
    }
    Graph graph = Jdk.isAnalysed(method) ? graphs.find(method) : null;
    if (graph != null) {
      new Lowering(template, graphs, null).read(graph);
      return template;
    }
    Cause cause = new Cause("is passed to " + Calls.name(method) + ", which is not analysed", null);
    template.parameters.forEach(parameter -> template.leak(parameter, cause));
    template.move(template.result, Template.UNKNOWN);
    if (!method.owner().isPlatform()) {
      Loss.Kind kind = method.is(Opcodes.ACC_NATIVE) ? Loss.Kind.NATIVE : Loss.Kind.UNREADABLE;
      template.add(new Statement.Reflect(new Loss(kind, Names.of(method)), all -> all));
    }
    return template;
  }

  /** Reads a graph whose arguments are unknown and whose result is of no interest. */
  static Map<Node, Integer> ofFrame(
      Graph graph, Template template, Graphs graphs, Confinement.Extensions extensions) {
    Lowering lowering = new Lowering(template, graphs, extensions);
    lowering.read(graph);
    return lowering.variables;
  }

  private void read(Graph graph) {
    Frequencies frequencies = new Frequencies(graph);
    for (Node node : graph.nodes()) {
      Moment moment = frequencies.of(node);
      template.work += node.isPhi() || node.op() instanceof Op.Param ? 0 : moment.frequency();
      read(node, moment);
    }
  }

  private int variable(Node node) {
    if (node.kind() != Kind.REF || node.isNull()) {
      return Template.NONE;
    } else if (node.isConstant()) {
      return Template.VALUE;
    } else if (node.op() instanceof Op.Param param) {
      return extensions == null ? template.parameters.get(param.index()) : Template.UNKNOWN;
    } else if (node.op() instanceof Op.Catch
        || node.op() instanceof Op.ClassConstant
        || node.op() instanceof Op.LinkedConstant) {
      return Template.UNKNOWN;
    }
    return variables.computeIfAbsent(
        node,
        key -> {
          TypeRef type = extensions == null ? Declared.type(node) : null;
          return template.variable(type == null ? Hierarchy.OBJECT : type.name());
        });
  }

  private List<Integer> operands(Node node) {
    List<Integer> operands = new ArrayList<>();
    node.operands().forEach(operand -> operands.add(variable(operand)));
    return operands;
  }

  private void read(Node node, Moment moment) {
    Op op = node.op();
    if (op instanceof Op.Phi && node.kind() == Kind.REF) {
      node.inputs().forEach(input -> template.move(variable(node), variable(input)));
    } else if (op instanceof Op.Field field) {
      field(node, field, moment);
    } else if (op instanceof Op.ArrayLoad || op instanceof Op.ArrayLength) {
      template.touch(variable(node.input(0)), Site.ANY_ARRAY, moment);
      template.load(variable(node), variable(node.input(0)), Slot.ELEMENTS);
    } else if (op instanceof Op.ArrayStore) {
      template.touch(variable(node.input(0)), Site.ANY_ARRAY, moment);
      template.store(variable(node.input(0)), Slot.ELEMENTS, variable(node.input(2)), moment);
    } else if (op instanceof Op.NewArray array) {
      template.move(variable(node), array(node, array.type().name(), 0, moment));
    } else if (op instanceof Op.Initialize initialize) {
      calls.initialize(initialize.type().resolve());
    } else if (op instanceof Op.Construct construct) {
      template.move(
          variable(node), calls.construct(moment, construct.constructor(), operands(node)));
    } else if (op instanceof Op.Invoke invoke) {
      List<Integer> operands = operands(node);
      calls.invoke(moment, invoke.opcode(), invoke.member(), operands, variable(node), node);
    } else if (op instanceof Op.Dynamic site) {
      new Bootstraps(template, moment, site).link(operands(node), variable(node));
    } else if (op instanceof Op.LinkedConstant constant && !(constant.value() instanceof Type)) {
      calls.reachesAnything(moment);
    } else if (op instanceof Op.MonitorEnter) {
      template.touch(variable(node.input(0)), Hierarchy.OBJECT, moment);
    } else if (op instanceof Op.Return && !node.inputs().isEmpty()) {
      template.move(template.result, variable(node.input(0)));
    } else if (op instanceof Op.Throw) {
      template.leak(variable(node.input(0)), new Cause("is thrown", node.position()));
    } else if (op instanceof Op.Extension && extensions != null && !extensions.onlyLooks(op)) {
      extension(node, extensions.makes(op), moment);
    }
  }

  private void extension(Node node, Confinement.@Nullable Made made, Moment moment) {
    if (made == null) {
      Cause cause = Cause.passedTo("generated code", node.position());
      operands(node).forEach(operand -> template.leak(operand, cause));
      template.move(variable(node), Template.UNKNOWN);
      return;
    }
    int object = template.make(Site.instance(moment, made.type().name(), made.type()));
    template.sources.add(new Confinement.Source(made.type(), made.type()));
    for (int i = 0; i < made.fields().size(); i++) {
      if (node.input(i).kind() == Kind.REF) {
        template.store(object, slot(made.fields().get(i)), variable(node.input(i)), moment);
      }
    }
    template.move(variable(node), object);
  }

  private int array(Node node, String type, int dimension, Moment moment) {
    boolean empty = Objects.equals(node.input(dimension).intValue(), 0);
    int made = template.make(Site.array(moment, type.substring(dimension), empty));
    if (dimension + 1 < node.inputs().size()) {
      template.store(
          made, Slot.ELEMENTS, array(node, type, dimension + 1, moment.repeated()), moment);
    }
    return made;
  }

  private void field(Node node, Op.Field access, Moment moment) {
    Member member = access.member();
    FieldInfo field =
        Hierarchy.resolveField(
            member.context(), member.owner(), member.name(), member.descriptor());
    int stored = access.isStore() ? variable(node.input(node.inputs().size() - 1)) : Template.NONE;
    if (field == null) {
      calls.missing(moment, member, operands(node), variable(node));
    } else if (!access.isStatic()) {
      int base = variable(node.input(0));
      template.touch(base, field.owner().name(), moment);
      if (stored != Template.NONE) {
        template.store(base, slot(field), stored, moment);
      } else if (variable(node) >= 0) {
        template.load(variable(node), base, slot(field));
      }
    } else if (field.owner().isPlatform()) {
      template.leak(stored, new Cause("is stored in a static field of the JDK", node.position()));
      if (variable(node) >= 0) {
        template.move(variable(node), Jdk.constant(field, graphs, template, moment));
      }
    } else {
      calls.initialize(field.owner());
      if (stored != Template.NONE) {
        template.add(new Statement.StoreStatic(slot(field), stored));
      } else if (variable(node) >= 0) {
        template.add(new Statement.LoadStatic(variable(node), slot(field)));
      }
    }
  }

  static Slot slot(FieldInfo field) {
    // Field updaters write volatile fields.
    Slot.Access access =
        Hierarchy.inherits(field.owner(), Jdk.THREAD)
            ? Slot.Access.THREAD
            : field.owner().isPlatform() || field.is(Opcodes.ACC_VOLATILE)
                ? Slot.Access.OPEN
                : Slot.Access.CLOSED;
    return new Slot(
        field.owner().name(),
        field.name() + ":" + field.descriptor(),
        Type.getType(field.descriptor()).getInternalName(),
        access);
  }
}
