package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Adds the statements of one {@code invokedynamic} to a template. */
final class Bootstraps {

  private final Template template;
  private final Moment moment;
  private final Op.Dynamic site;
  private final Calls calls;

  Bootstraps(Template template, Moment moment, Op.Dynamic site) {
    this.template = template;
    this.moment = moment;
    this.site = site;
    this.calls = new Calls(template);
  }

  void link(List<Integer> arguments, int result) {
    String factory = site.bootstrap().getOwner();
    if (factory.equals("java/lang/invoke/StringConcatFactory")) {
      arguments.forEach(
          part -> calls.callBack(moment, Hierarchy.OBJECT, "toString", Jdk.TO_STRING, part));
    } else if (factory.equals("java/lang/runtime/ObjectMethods")) {
      recordMethod(arguments);
    } else if (!factory.equals("java/lang/runtime/SwitchBootstraps")
        && !(site.isLambda() && lambda(arguments, result))) {
      Cause cause = Cause.passedTo("invokedynamic " + site.name(), moment.position());
      arguments.forEach(argument -> template.leak(argument, cause));
      template.move(result, Template.UNKNOWN);
      calls.reachesAnything(moment);
    }
  }

  private void recordMethod(List<Integer> records) {
    records.forEach(record -> template.touch(record, site.context().name(), moment));
    for (FieldInfo field : site.context().fields()) {
      Type type = Type.getType(field.descriptor());
      if (field.is(Opcodes.ACC_STATIC) || type.getSort() < Type.ARRAY) {
        continue;
      }
      int[] parts = new int[records.size()];
      for (int i = 0; i < parts.length; i++) {
        parts[i] = template.variable(type);
        template.load(parts[i], records.get(i), Lowering.slot(field));
      }
      String descriptor =
          switch (site.name()) {
            case "equals" -> "(Ljava/lang/Object;)Z";
            case "hashCode" -> "()I";
            default -> Jdk.TO_STRING;
          };
      calls.callBack(moment, Hierarchy.OBJECT, site.name(), descriptor, parts);
    }
  }

  /** Says whether the lambda is well formed. */
  private boolean lambda(List<Integer> captured, int result) {
    List<Object> constants = site.arguments();
    if (constants.size() < 3
        || !(constants.get(0) instanceof Type erased)
        || !(constants.get(1) instanceof Handle code)
        || code.getTag() < Opcodes.H_INVOKEVIRTUAL) {
      return false;
    }
    List<Type> faces = new ArrayList<>(List.of(Type.getReturnType(site.descriptor())));
    Set<String> descriptors = new HashSet<>(Set.of(erased.getDescriptor()));
    for (Object constant : constants.subList(3, constants.size())) {
      if (constant instanceof Type type && type.getSort() == Type.METHOD) {
        descriptors.add(type.getDescriptor());
      } else if (constant instanceof Type marker) {
        faces.add(marker);
      }
    }
    List<ClassInfo> found = new ArrayList<>();
    for (Type face : faces) {
      ClassInfo type = Hierarchy.find(site.context(), face.getInternalName());
      if (type == null) {
        return false;
      }
      found.add(type);
      template.sources.add(new Confinement.Source(site.context(), type));
    }
    Template body = body(erased, code, captured.size());
    if (body == null) {
      return false;
    }
    Site made = Site.lambda(moment, new Site.Lambda(site.name(), descriptors, found, body));
    int lambda = template.make(made);
    for (int i = 0; i < captured.size(); i++) {
      template.store(lambda, capture(i), captured.get(i), moment);
    }
    if (captured.isEmpty()) {
      // One object serves every evaluation, in every thread.
      template.add(new Statement.StoreStatic(capture(-1), lambda));
      template.add(new Statement.LoadStatic(lambda, capture(-1)));
    }
    template.move(result, lambda);
    return true;
  }

  private Slot capture(int index) {
    return new Slot(
        Hierarchy.OBJECT, site.site() + "#" + index, Hierarchy.OBJECT, Slot.Access.CLOSED);
  }

  private @Nullable Template body(Type erased, Handle code, int captures) {
    Template body = new Template(moment.position().method(), true);
    body.work = 1;
    body.parameters.add(body.variable(Hierarchy.OBJECT));
    body.result = body.variable(erased.getReturnType());
    List<Integer> arguments = new ArrayList<>();
    for (int i = 0; i < captures; i++) {
      arguments.add(body.variable(Type.getArgumentTypes(site.descriptor())[i]));
      body.load(arguments.get(i), body.self(), capture(i));
    }
    for (Type type : erased.getArgumentTypes()) {
      int parameter = body.variable(type);
      body.parameters.add(parameter);
      arguments.add(parameter);
    }
    // A primitive may be boxed on the way.
    arguments.replaceAll(argument -> argument == Template.NONE ? Template.VALUE : argument);
    int tag = code.getTag();
    boolean receiver = tag != Opcodes.H_INVOKESTATIC && tag != Opcodes.H_NEWINVOKESPECIAL;
    if (arguments.size() != Type.getArgumentCount(code.getDesc()) + (receiver ? 1 : 0)) {
      return null;
    }
    Member member =
        new Member(
            site.context(), code.getOwner(), code.getName(), code.getDesc(), code.isInterface());
    Calls inside = new Calls(body);
    Moment once = Moment.once(moment.position());
    if (tag == Opcodes.H_NEWINVOKESPECIAL) {
      inside.initialize(member.ownerType().resolve());
      body.move(body.result, inside.construct(once, member, arguments));
    } else {
      int opcode =
          tag == Opcodes.H_INVOKESTATIC
              ? Opcodes.INVOKESTATIC
              : tag == Opcodes.H_INVOKESPECIAL ? Opcodes.INVOKESPECIAL : Opcodes.INVOKEVIRTUAL;
      int result = body.variable(Type.getReturnType(code.getDesc()));
      inside.invoke(once, opcode, member, arguments, result, null);
      body.move(body.result, result == Template.NONE ? Template.VALUE : result);
    }
    return body;
  }
}
