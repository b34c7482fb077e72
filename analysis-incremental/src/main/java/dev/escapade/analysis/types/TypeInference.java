package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Which objects each variable and field may hold, and which code each call may run. Concrete types
 * flow from allocation sites through the constraints of each method's {@link Template}. {@link
 * Contours} splits methods and sites as different flows arrive, and {@link Outside} stands for all
 * that is not analysed.
 */
public final class TypeInference {
  final Flows flows;
  final Contours contours;
  final Dispatcher dispatcher;
  final Outside outside;
  final Threads threads;
  final Set<Template> merged = new LinkedHashSet<>();

  final Scope scope;
  private final Map<Slot, Cell> statics = new LinkedHashMap<>();
  private final Map<ClassInfo, List<MethodContour>> initializers = new HashMap<>();
  private final Set<Loss> losses = new LinkedHashSet<>();
  private boolean finished;

  /** The classes whose code may be analysed. */
  Predicate<ClassInfo> trusted = type -> true;

  /** What an inference starts from. */
  enum Scope {
    PROGRAM,
    CLASS,
    FRAME
  }

  @SuppressWarnings("NullAway.Init") // The parts only keep the reference while they are built.
  private TypeInference(Templates templates, Budget budget, List<MethodInfo> program, Scope scope) {
    this.scope = scope;
    this.flows = new Flows(budget, this::leak);
    this.contours = new Contours(this, budget);
    this.dispatcher = new Dispatcher(this, templates);
    this.outside = new Outside(this, flows, program);
    this.threads = new Threads(this);
  }

  /**
   * Infers the types of a whole program, soundly.
   *
   * @param classes the program's own classes, whose members reflection may reach
   */
  public static TypeInference ofProgram(MethodInfo main, List<ClassInfo> classes, Budget budget) {
    List<MethodInfo> methods = classes.stream().flatMap(type -> type.methods().stream()).toList();
    TypeInference inference =
        new TypeInference(new Templates(new Graphs()), budget, methods, Scope.PROGRAM);
    inference.enter(main.owner(), List.of(main));
    return inference;
  }

  /**
   * Infers what one class does with its own objects, if anyone may call what is not private. Code
   * outside is taken to call nothing back, so the result is a guess.
   */
  static TypeInference ofClass(ClassInfo type, Templates templates, Budget budget) {
    TypeInference inference = new TypeInference(templates, budget, List.of(), Scope.CLASS);
    inference.enter(
        type,
        type.methods().stream()
            .filter(method -> method.hasCode() && !method.name().equals("<clinit>"))
            .filter(method -> !method.is(Opcodes.ACC_PRIVATE) || method.isConstructor())
            .toList());
    return inference;
  }

  /** Infers the types in one frame, soundly, for a {@link Confinement}. */
  static TypeInference ofFrame(Template frame, Templates templates, Predicate<ClassInfo> trusted) {
    TypeInference inference = new TypeInference(templates, Budget.FRAME, List.of(), Scope.FRAME);
    inference.trusted = trusted;
    inference.flows.typed = false;
    inference.outside.open();
    inference.contours.shared(frame);
    inference.finished = inference.flows.settle();
    return inference;
  }

  private void enter(ClassInfo type, List<MethodInfo> entries) {
    MethodContour root = threads.main();
    initialize(root, type);
    ClassContour self = ClassContour.UNKNOWN;
    if (entries.stream().anyMatch(method -> !method.isStatic())) {
      Moment moment = Moment.once(new Position(entries.get(0), -1, -1, null));
      self = contours.object(Site.instance(moment, type.name(), type), root);
      MethodInfo constructor = type.method("<init>", "()V");
      if (constructor != null && !entries.contains(constructor)) {
        dispatcher.run(Threads.unknownCall(root, type, constructor, false), self);
      }
    }
    for (MethodInfo method : entries) {
      dispatcher.run(Threads.unknownCall(root, type, method, false), self);
    }
    finished = flows.settle();
  }

  private void leak(ClassContour object, Cause cause) {
    outside.leak(object, cause);
  }

  boolean isWhole() {
    return scope == Scope.PROGRAM;
  }

  /** Says whether the loss is new. */
  boolean lose(Loss loss) {
    return losses.add(loss);
  }

  void instantiate(MethodContour contour) {
    flows.soon(() -> contour.template().statements.forEach(each -> constrain(contour, each)));
  }

  private void constrain(MethodContour in, Statement statement) {
    flows.steps++;
    if (statement instanceof Statement.Invoke invoke) {
      dispatcher.invoke(in, invoke);
    } else if (statement instanceof Statement.Move move) {
      flows.connect(in.cell(move.from()), in.cell(move.to()));
    } else if (statement instanceof Statement.New made) {
      flows.add(in.cell(made.to()), contours.object(made.site(), in));
    } else if (statement instanceof Statement.Load load) {
      Cell to = in.cell(load.to());
      flows.watch(in.cell(load.base()), object -> load(object, load.slot(), to));
    } else if (statement instanceof Statement.Store store) {
      Cell from = in.cell(store.from());
      flows.watch(in.cell(store.base()), object -> store(object, store, from));
    } else if (statement instanceof Statement.LoadStatic load) {
      flows.connect(staticField(load.slot()), in.cell(load.to()));
    } else if (statement instanceof Statement.StoreStatic store) {
      flows.connect(in.cell(store.from()), staticField(store.slot()));
    } else if (statement instanceof Statement.Initialize initialize && scope != Scope.FRAME) {
      initialize(in, initialize.type());
    } else if (statement instanceof Statement.Leak leak) {
      outside.leak(in.cell(leak.from()), leak.cause());
    } else if (statement instanceof Statement.Global global && scope == Scope.FRAME) {
      outside.leak(in.cell(global.object()), new Cause("is a constant of the JDK", null));
    } else if (statement instanceof Statement.Start start && isWhole()) {
      Cell thread = in.cell(start.run().arguments().get(0));
      flows.watch(thread, object -> threads.start(start.run(), object));
    } else if (statement instanceof Statement.HandOff handOff && isWhole()) {
      Cell task = in.cell(handOff.task().arguments().get(0));
      flows.watch(task, object -> threads.handOff(handOff, object));
    } else if (statement instanceof Statement.Reflect reflect && isWhole()) {
      outside.reflect(reflect);
    } else if (statement instanceof Statement.Lose lose) {
      lose(lose.loss());
    }
  }

  private void load(ClassContour object, Slot slot, Cell to) {
    Cell field = field(object, slot);
    if (field != null) {
      flows.connect(field, to);
    } else if (object.equals(ClassContour.UNKNOWN)) {
      outside.access(slot, false);
      flows.add(to, object);
    }
  }

  private void store(ClassContour object, Statement.Store store, Cell from) {
    Cell field = field(object, store.slot());
    if (field != null) {
      flows.connect(from, field);
    } else if (object.equals(ClassContour.UNKNOWN)) {
      outside.access(store.slot(), true);
      outside.leak(from, new Cause("is stored in an unknown object", store.position()));
    }
  }

  private @Nullable Cell field(ClassContour object, Slot slot) {
    Site site = object.site();
    Cell field = site == null ? null : object.fields.get(slot);
    if (site == null || field != null) {
      return field;
    }
    String type = slot.equals(Slot.ELEMENTS) ? site.elementType() : slot.type();
    if (type == null || !site.fits(slot.owner())) {
      return null;
    }
    field = new Cell(type, slot);
    object.fields.put(slot, field);
    if (object.leak != null) {
      outside.expose(slot, field, object.leak);
    }
    return field;
  }

  private Cell staticField(Slot slot) {
    Cell field = statics.get(slot);
    if (field == null) {
      field = new Cell(slot.type(), slot);
      statics.put(slot, field);
      outside.declared(field);
    }
    return field;
  }

  void initialize(MethodContour in, ClassInfo type) {
    List<MethodContour> needed = initializers.get(type);
    if (needed == null) {
      needed = new ArrayList<>();
      for (ClassInfo above :
          Objects.requireNonNullElse(Hierarchy.supertypes(type), List.of(type))) {
        MethodInfo method = above.isPlatform() ? null : above.method("<clinit>", "()V");
        if (method != null) {
          needed.add(contours.shared(dispatcher.template(method)));
        }
      }
      initializers.put(type, needed);
    }
    for (MethodContour initializer : needed) {
      if (!in.initializers.contains(initializer)) {
        in.initializers.add(initializer);
      }
    }
  }

  /** Whether the fixed point was reached. If not, flows are missing. */
  public boolean isFinished() {
    return finished;
  }

  public List<MethodContour> methodContours() {
    return contours.methods;
  }

  public List<ClassContour> classContours() {
    return contours.classes;
  }

  /** The number of methods and lambdas that have a contour. */
  public int methods() {
    return contours.methodCount();
  }

  public long steps() {
    return flows.steps;
  }

  /** The main thread, then whatever runs outside, then the rest. */
  public List<Activity> activities() {
    return threads.activities;
  }

  public Collection<Cell> statics() {
    return statics.values();
  }

  /** Where precision was given up, the gravest first. */
  public List<Loss> losses() {
    Set<Loss> all = new HashSet<>(losses);
    if (!finished) {
      all.add(new Loss(Loss.Kind.STEPS, "the whole program"));
    }
    merged.forEach(method -> all.add(new Loss(Loss.Kind.METHOD_CONTOURS, method.toString())));
    flows.crowded.forEach(place -> all.add(new Loss(Loss.Kind.OBJECTS, place.toString())));
    return all.stream()
        .sorted(Comparator.comparing(Loss::kind).thenComparing(Loss::where))
        .toList();
  }
}
