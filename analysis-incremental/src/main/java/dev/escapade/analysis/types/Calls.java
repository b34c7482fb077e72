package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.view.Reflection;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Adds the statements of calls to a template. */
final class Calls {
  private final Template template;

  Calls(Template template) {
    this.template = template;
  }

  static String name(MethodInfo method) {
    return Names.of(method.owner()) + "." + method.name();
  }

  void initialize(@Nullable ClassInfo type) {
    if (type != null && !type.isPlatform()) {
      template.add(new Statement.Initialize(type));
    }
  }

  /** Makes an object and calls its constructor. */
  int construct(Moment moment, Member constructor, List<Integer> arguments) {
    ClassInfo type = constructor.ownerType().resolve();
    int made = template.make(Site.instance(moment, constructor.owner(), type));
    if (Jdk.isValue(constructor.owner())) {
      template.leak(made, new Cause("is a string or a box, and those are not followed", null));
    }
    List<Integer> all = new ArrayList<>(List.of(made));
    all.addAll(arguments);
    invoke(moment, Opcodes.INVOKESPECIAL, constructor, all, Template.NONE, null);
    return made;
  }

  /**
   * Calls a method.
   *
   * @param node the call, or null behind a method reference
   */
  void invoke(
      Moment moment,
      int opcode,
      Member member,
      List<Integer> arguments,
      int result,
      @Nullable Node node) {
    if (member.owner().startsWith("[") && member.name().equals("clone")) {
      template.move(result, Models.copy(template, moment, member.owner(), arguments.get(0)));
      return;
    }
    if (new Spawns(template, moment, member, arguments).apply(opcode, result, node)) {
      return;
    }
    if (!template.isPlatform()) {
      reflect(moment, member, node);
    }
    ClassInfo context = member.context();
    String named =
        opcode == Opcodes.INVOKESPECIAL
                && !member.inInterface()
                && !member.name().equals("<init>")
                && !member.owner().equals(context.name())
            ? Objects.requireNonNullElse(context.superName(), member.owner())
            : member.owner().startsWith("[") ? Hierarchy.OBJECT : member.owner();
    ClassInfo owner = Hierarchy.find(context, named);
    MethodInfo method = Hierarchy.resolveMethod(context, named, member.name(), member.descriptor());
    if (owner == null || method == null || method.isStatic() != (opcode == Opcodes.INVOKESTATIC)) {
      missing(moment, member, arguments, result);
      return;
    }
    template.sources.add(new Confinement.Source(context, owner));
    if (method.isStatic()) {
      initialize(method.owner());
    }
    boolean virtual =
        (opcode == Opcodes.INVOKEVIRTUAL || opcode == Opcodes.INVOKEINTERFACE)
            && !method.is(Opcodes.ACC_PRIVATE | Opcodes.ACC_FINAL)
            && !owner.is(Opcodes.ACC_FINAL);
    if (virtual || !new Models(template, moment, method, arguments, result).apply()) {
      template.add(
          new Statement.Invoke(moment, owner, method, virtual, List.copyOf(arguments), result));
    }
  }

  /** Calls a method that the source does not name, and returns the variable of its result. */
  int callBack(Moment moment, String owner, String name, String descriptor, int... arguments) {
    ClassInfo context = moment.position().context();
    int result = template.variable(Type.getReturnType(descriptor));
    if (arguments[0] >= 0 || arguments[0] == Template.UNKNOWN) {
      invoke(
          moment,
          Opcodes.INVOKEVIRTUAL,
          new Member(context, owner, name, descriptor, false),
          Arrays.stream(arguments).boxed().toList(),
          result,
          null);
    }
    return result;
  }

  void missing(Moment moment, Member member, List<Integer> arguments, int result) {
    Cause cause = Cause.passedTo(member, moment.position());
    arguments.forEach(argument -> template.leak(argument, cause));
    template.move(result, Template.UNKNOWN);
    // Signature-polymorphic methods never resolve.
    if (!member.owner().startsWith("java/lang/invoke/")) {
      template.add(
          new Statement.Lose(new Loss(Loss.Kind.MISSING, member.owner().replace('/', '.'))));
    }
  }

  void reachesAnything(Moment moment) {
    if (!template.isPlatform()) {
      reflect(moment, all -> all);
    }
  }

  private void reflect(Moment moment, Member member, @Nullable Node node) {
    if (Reflection.looksUp(member)) {
      reflect(moment, all -> node == null ? all : new Reflection(all).reachedBy(node, member));
    } else if (Jdk.runsAnything(member)) {
      reachesAnything(moment);
    } else if (Jdk.reachesFields(member)) {
      reflect(
          moment, all -> all.stream().filter(method -> method.name().equals("<clinit>")).toList());
    }
  }

  private void reflect(Moment moment, UnaryOperator<List<MethodInfo>> reach) {
    template.add(
        new Statement.Reflect(new Loss(Loss.Kind.REFLECTION, moment.position().toString()), reach));
  }
}
