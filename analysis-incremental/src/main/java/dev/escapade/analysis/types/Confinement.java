package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Proves that objects are known only to one running frame and to the calls that it makes.
 *
 * <p>The proof holds in an open JVM. Parameters, static fields and the results of calls on unknown
 * receivers are unknown, and whatever is stored there or passed there has leaked. A virtual call is
 * followed only for receivers that were made during the frame, so no later class can change its
 * target. Reflection and native code need a reference to an object, and get one only by a leak.
 * That leaves one assumption: the {@link #sources} run the code that was analysed.
 */
public final class Confinement {
  private final TypeInference inference;
  private final MethodContour frame;
  private final Map<Node, Integer> variables;

  /** A class, and the class whose code names it. */
  public record Source(ClassInfo context, ClassInfo type) {}

  /** An object that is made without a constructor, with these fields set from the operands. */
  public record Made(ClassInfo type, List<FieldInfo> fields) {}

  /** What the operations do that no class file holds. The rest leak their operands. */
  public interface Extensions {
    /** Whether the operation neither keeps a reference nor yields one. */
    boolean onlyLooks(Op op);

    @Nullable Made makes(Op op);
  }

  /**
   * Analyses a clean graph, which may have been transformed.
   *
   * @param trusted the classes outside the JDK whose code may be relied on; the rest are outside
   */
  public Confinement(
      Graph graph, Templates templates, Extensions extensions, Predicate<ClassInfo> trusted) {
    Template template = new Template(graph.method(), true);
    variables = Lowering.ofFrame(graph, template, templates.graphs(), extensions);
    inference =
        TypeInference.ofFrame(template, templates, type -> type.isPlatform() || trusted.test(type));
    frame = inference.contours.shared(template);
  }

  private List<ClassContour> objects(Node value) {
    Integer variable = variables.get(value);
    return variable == null ? List.of() : frame.cell(variable).objects();
  }

  /** Whether no other thread can have the object until the frame ends or leaves the graph. */
  public boolean isConfined(Node value) {
    List<ClassContour> objects = objects(value);
    return inference.isFinished()
        && !objects.isEmpty()
        && objects.stream().allMatch(object -> object.site() != null && object.leak == null);
  }

  /** The exact class of a confined value, or null if it has none or may have several. */
  public @Nullable ClassInfo classOf(Node value) {
    List<Optional<ClassInfo>> types =
        objects(value).stream()
            .map(object -> Optional.ofNullable(object.site()).map(Site::type))
            .distinct()
            .toList();
    return isConfined(value) && types.size() == 1 ? types.get(0).orElse(null) : null;
  }

  /** Whether code that is given one value could get at another, confined one. */
  public boolean leadsTo(Node value, Node confined) {
    Set<ClassContour> seen = new HashSet<>(objects(value));
    Deque<ClassContour> work = new ArrayDeque<>(seen);
    while (!work.isEmpty()) {
      for (Cell field : work.remove().fields()) {
        field.objects().stream().filter(seen::add).forEach(work::add);
      }
    }
    return objects(confined).stream().anyMatch(seen::contains);
  }

  /** The classes whose code, with that of their supertypes, the proof rests on. */
  public Set<Source> sources() {
    Set<Source> sources = new LinkedHashSet<>();
    inference.methodContours().forEach(contour -> sources.addAll(contour.template().sources));
    sources.removeIf(source -> !inference.trusted.test(source.type));
    return sources;
  }
}
