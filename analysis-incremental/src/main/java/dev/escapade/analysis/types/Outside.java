package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.view.Reflection;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Stands for all code that is not analysed. It keeps whatever it is given and all that this leads
 * to, hands any of that back as {@link ClassContour#UNKNOWN}, and calls, on any thread, each method
 * of those objects that it can name.
 */
final class Outside {
  static final Cause RETURNED = new Cause("is returned to code that is not analysed", null);
  private static final Cause REFLECTED =
      new Cause("is in a static field, which reflection or native code may read", null);

  private final TypeInference inference;
  private final Flows flows;
  private final List<MethodInfo> program;

  /** Per slot, holds an unknown object once one may be stored there through another. */
  private final Map<Slot, Cell> written = new LinkedHashMap<>();

  private final Map<ClassInfo, List<MethodInfo>> callbacks = new HashMap<>();
  private final Map<ClassInfo, ClassContour> reflected = new HashMap<>();
  private final Set<MethodInfo> called = new HashSet<>();
  private final List<ClassContour> threads = new ArrayList<>();
  private boolean threadsReached;
  private boolean open;

  Outside(TypeInference inference, Flows flows, List<MethodInfo> program) {
    this.inference = inference;
    this.flows = flows;
    this.program = program;
  }

  /** A call whose arguments are unknown, and whose result goes outside. */
  static Statement.Invoke call(
      Moment moment, ClassInfo owner, MethodInfo method, boolean virtual, int receiver) {
    List<Integer> arguments = new ArrayList<>(method.isStatic() ? List.of() : List.of(receiver));
    arguments.addAll(
        Collections.nCopies(Type.getArgumentCount(method.descriptor()), Template.UNKNOWN));
    return new Statement.Invoke(moment, owner, method, virtual, arguments, Template.UNKNOWN);
  }

  void takes(Call call) {
    takes(call, null);
  }

  /** Gives away the arguments of a call, and one of its receivers. */
  void takes(Call call, @Nullable ClassContour receiver) {
    Statement.Invoke statement = call.statement();
    if (call.outside && (receiver == null || receiver.leak != null)) {
      return;
    }
    Cause cause =
        receiver != null || statement.method().isStatic()
            ? Cause.passedTo(Calls.name(statement.method()), statement.moment().position())
            : new Cause(
                "is passed to " + Calls.name(statement.method()) + " of an unknown object",
                statement.moment().position());
    if (receiver != null) {
      leak(receiver, cause);
    }
    if (!call.outside) {
      call.outside = true;
      List<Integer> arguments = statement.arguments();
      for (int i = statement.method().isStatic() ? 0 : 1; i < arguments.size(); i++) {
        leak(call.caller.cell(arguments.get(i)), cause);
      }
      flows.add(call.caller.cell(statement.result()), ClassContour.UNKNOWN);
    }
  }

  void leak(Cell cell, Cause cause) {
    if (cell.place != null) {
      flows.watch(cell, object -> leak(object, cause));
    }
  }

  void leak(ClassContour object, Cause cause) {
    Site site = object.site();
    if (site == null || object.leak != null) {
      return;
    }
    object.leak = cause;
    List<Map.Entry<Slot, Cell>> fields = List.copyOf(object.fields.entrySet());
    flows.soon(() -> fields.forEach(field -> expose(field.getKey(), field.getValue(), cause)));
    if (inference.isWhole()) {
      flows.last(() -> callBack(object, site));
    }
  }

  /** Opens one field of an object that has leaked. */
  void expose(Slot slot, Cell field, Cause cause) {
    leak(field, cause.inherited());
    flows.connect(written(slot), field);
  }

  private Cell written(Slot slot) {
    Cell cell = written.get(slot);
    if (cell == null) {
      cell = new Cell(Hierarchy.OBJECT, slot);
      written.put(slot, cell);
      if (open || slot.access() != Slot.Access.CLOSED) {
        flows.add(cell, ClassContour.UNKNOWN);
      }
    }
    return cell;
  }

  /** Notes an access to a field of an unknown object. */
  void access(Slot slot, boolean store) {
    if (store) {
      flows.add(written(slot), ClassContour.UNKNOWN);
    }
    if (slot.access() == Slot.Access.THREAD) {
      reachThreads();
    }
  }

  /** Gives away an object that the JVM itself keeps or calls. */
  void born(ClassContour object, Site site) {
    ClassInfo type = site.type();
    if (type == null) {
      return;
    }
    boolean thread = site.isThread();
    if (thread) {
      threads.add(object);
    }
    for (MethodInfo method : callbacks(type)) {
      if (method.name().equals("finalize") && method.descriptor().equals("()V")) {
        leak(object, new Cause("has a finalizer", null));
      } else if (thread && !method.name().equals("run")) {
        leak(object, new Cause("is a thread whose " + method.name() + " the JDK may call", null));
      }
    }
    if (thread && threadsReached) {
      leakThread(object);
    }
  }

  /** Any thread can be had from the JDK, which matters once its fields are used that way. */
  void reachThreads() {
    if (!threadsReached) {
      threadsReached = true;
      threads.forEach(this::leakThread);
    }
  }

  private void leakThread(ClassContour thread) {
    leak(thread, new Cause("is a thread, which the program may get back from the JDK", null));
  }

  private void callBack(ClassContour object, Site site) {
    ClassInfo type = site.type();
    Site.Lambda lambda = site.lambda();
    if (type != null) {
      callbacks(type).forEach(method -> run(object, method, false));
    } else if (lambda != null && !site.position().context().isPlatform()) {
      for (ClassInfo face : lambda.faces()) {
        for (ClassInfo above :
            Objects.requireNonNullElse(Hierarchy.supertypes(face), List.of(face))) {
          above.methods().stream()
              .filter(method -> !method.is(Opcodes.ACC_STATIC | Opcodes.ACC_PRIVATE))
              .filter(method -> !above.isPlatform() || method.name().equals(lambda.method()))
              .forEach(method -> run(object, method, true));
        }
      }
    }
  }

  private void run(ClassContour object, MethodInfo method, boolean virtual) {
    // A task already runs on any number of threads, under a better name.
    if (!inference.threads.runsAsTask(object, method)) {
      inference.threads.callFromOutside(method, virtual, object);
    }
  }

  /** The program's methods that the JDK can call on an object of a class. */
  private List<MethodInfo> callbacks(ClassInfo type) {
    return type.isPlatform() ? List.of() : callbacks.computeIfAbsent(type, Outside::findCallbacks);
  }

  private static List<MethodInfo> findCallbacks(ClassInfo type) {
    List<ClassInfo> supertypes = Hierarchy.supertypes(type);
    Set<MethodInfo> found = new LinkedHashSet<>();
    for (ClassInfo above : supertypes == null ? knownSuperclasses(type) : supertypes) {
      for (MethodInfo method : above.methods()) {
        if (method.isStatic() || method.isConstructor()) {
          continue;
        }
        if (!above.isPlatform() && (supertypes == null || Reflection.isCalledByTheJdk(method))) {
          found.add(method);
        } else if (above.isPlatform() && method.is(Opcodes.ACC_PUBLIC | Opcodes.ACC_PROTECTED)) {
          Optional.ofNullable(Hierarchy.select(type, method)).ifPresent(found::add);
        }
      }
    }
    return found.stream()
        .filter(method -> !method.owner().isPlatform() && !method.is(Opcodes.ACC_ABSTRACT))
        .toList();
  }

  private static List<ClassInfo> knownSuperclasses(ClassInfo type) {
    List<ClassInfo> chain = new ArrayList<>();
    for (ClassInfo at = type; at != null && !chain.contains(at); ) {
      chain.add(at);
      String above = at.superName();
      at = above == null ? null : at.loader().find(above);
    }
    return chain;
  }

  /** Opens a static field, if reflection is in use. */
  void declared(Cell field) {
    if (open) {
      leak(field, REFLECTED);
      flows.add(field, ClassContour.UNKNOWN);
    }
  }

  void reflect(Statement.Reflect reflect) {
    if (!inference.lose(reflect.loss()) && open && called.size() == program.size()) {
      return;
    }
    flows.last(
        () -> {
          open();
          reflect.reach().apply(program).stream().filter(called::add).forEach(this::reach);
        });
  }

  /** From now on, code outside may use every static field, and write every field that it gets. */
  void open() {
    if (!open) {
      open = true;
      reachThreads();
      written.values().forEach(cell -> flows.add(cell, ClassContour.UNKNOWN));
      List.copyOf(inference.statics()).forEach(this::declared);
    }
  }

  private void reach(MethodInfo method) {
    ClassInfo owner = method.owner();
    inference.initialize(inference.threads.outside(), owner);
    if (method.name().equals("<clinit>") || method.is(Opcodes.ACC_ABSTRACT)) {
      return;
    }
    inference.threads.callFromOutside(method, false, ClassContour.UNKNOWN);
    if (method.isConstructor() && owner.isConcrete() && !reflected.containsKey(owner)) {
      // No site made this object. It is there to have the JDK call its methods.
      Moment moment = Moment.once(new Position(method, -1, -1, null));
      ClassContour object = new ClassContour(Site.instance(moment, owner.name(), owner), null);
      reflected.put(owner, object);
      leak(object, new Cause("is made by reflection", null));
    }
  }
}
