package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Recognises the calls that have code run on other threads. Tasks and streams only get a name here:
 * the JDK has their objects, so they are shared also where this misses them.
 */
final class Spawns {
  private static final String CONCURRENT = "java/util/concurrent/";
  private static final String FORK_JOIN = CONCURRENT + "ForkJoinTask";
  private static final int MAX_STAGES = 64;

  private final Template template;
  private final Moment moment;
  private final Member member;
  private final List<Integer> arguments;

  Spawns(Template template, Moment moment, Member member, List<Integer> arguments) {
    this.template = template;
    this.moment = moment;
    this.member = member;
    this.arguments = arguments;
  }

  static void start(Template template, Moment moment, ClassInfo thread, int object) {
    MethodInfo run = Objects.requireNonNull(thread.method("run", "()V"));
    template.add(
        new Statement.Start(
            new Statement.Invoke(moment, thread, run, true, List.of(object), Template.NONE)));
  }

  /** Adds the statements for the other threads, and says whether they are the whole call. */
  boolean apply(int opcode, int result, @Nullable Node node) {
    if (template.isPlatform()) {
      return false;
    }
    String name = member.name();
    // By name, so that a JDK without virtual threads can analyse a program that has them.
    if (member.is(Jdk.THREAD, "startVirtualThread")
        || (member.owner().startsWith(Jdk.THREAD + "$Builder")
            && (name.equals("start") || name.equals("unstarted")))) {
      build(result, !member.owner().endsWith("OfPlatform"));
      return true;
    }
    ClassInfo owner = member.ownerType().resolve();
    if (owner == null || name.equals("<init>")) {
      return false;
    }
    int first = opcode == Opcodes.INVOKESTATIC ? 0 : 1;
    if (Hierarchy.inherits(owner, FORK_JOIN) && name.equals("fork") && first == 1) {
      handOff(Activity.Kind.TASK, Type.getObjectType(FORK_JOIN), arguments.get(0));
    } else if (isTask(owner, name)) {
      handOffArguments(Activity.Kind.TASK, first);
    } else if (node != null && first == 1 && isParallel(node)) {
      handOffArguments(Activity.Kind.PARALLEL_STREAM, first);
    }
    return false;
  }

  private void build(int result, boolean virtual) {
    ClassInfo thread = Objects.requireNonNull(Hierarchy.find(member.context(), Jdk.THREAD));
    int made = template.make(Site.instance(moment, virtual ? Threads.VIRTUAL : Jdk.THREAD, thread));
    template.store(made, Slot.TARGET, arguments.get(arguments.size() - 1), moment);
    template.move(result, made);
    if (!member.name().equals("unstarted")) {
      start(template, moment, thread, made);
    }
  }

  private static boolean isTask(ClassInfo owner, String name) {
    if (name.endsWith("Async")) {
      return Hierarchy.inherits(owner, CONCURRENT + "CompletionStage");
    }
    return Stream.of("execute", "submit", "invoke", "schedule").anyMatch(name::startsWith)
        && Stream.of(
                CONCURRENT + "Executor",
                CONCURRENT + "CompletionService",
                FORK_JOIN,
                "java/util/Timer")
            .anyMatch(type -> Hierarchy.inherits(owner, type));
  }

  private static boolean isParallel(Node call) {
    Node stage = call;
    for (int i = 0; i < MAX_STAGES; i++) {
      if (!(stage.op() instanceof Op.Invoke invoke) || stage.inputs().isEmpty()) {
        return false;
      }
      Member called = invoke.member();
      boolean stream = called.owner().startsWith("java/util/stream/");
      if (i > 0
          && (called.name().equals("parallelStream")
              || (stream && called.name().equals("parallel")))) {
        return true;
      } else if (!stream || called.name().equals("sequential")) {
        return false;
      }
      stage = stage.input(0);
    }
    return false;
  }

  private void handOffArguments(Activity.Kind kind, int first) {
    Type[] types = Type.getArgumentTypes(member.descriptor());
    for (int i = 0; i < types.length; i++) {
      int argument = arguments.get(first + i);
      if (argument >= 0 && types[i].getInternalName().equals("java/util/Collection")) {
        Calls calls = new Calls(template);
        int iterator =
            calls.callBack(
                moment, "java/util/Collection", "iterator", "()Ljava/util/Iterator;", argument);
        int task =
            calls.callBack(
                moment.repeated(), "java/util/Iterator", "next", "()Ljava/lang/Object;", iterator);
        handOff(kind, Type.getObjectType(CONCURRENT + "Callable"), task);
        handOff(kind, Type.getObjectType(FORK_JOIN), task);
      } else if (argument >= 0 && !types[i].getInternalName().equals(CONCURRENT + "Executor")) {
        handOff(kind, types[i], argument);
      }
    }
  }

  private void handOff(Activity.Kind kind, Type declared, int task) {
    List<String> names =
        declared.getInternalName().equals(FORK_JOIN)
            ? List.of(CONCURRENT + "RecursiveTask", CONCURRENT + "RecursiveAction")
            : List.of(declared.getInternalName());
    for (String name : names) {
      ClassInfo type = Hierarchy.find(member.context(), name);
      List<ClassInfo> above = type == null ? null : Hierarchy.supertypes(type);
      MethodInfo method =
          above == null
              ? null
              : above.stream()
                  .flatMap(each -> each.methods().stream())
                  .filter(each -> each.is(Opcodes.ACC_ABSTRACT) && !each.name().equals("equals"))
                  .findFirst()
                  .orElse(null);
      if (type != null && method != null) {
        template.add(new Statement.HandOff(kind, Outside.call(moment, type, method, true, task)));
      }
    }
  }
}
