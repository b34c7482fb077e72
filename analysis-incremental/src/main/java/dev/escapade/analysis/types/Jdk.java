package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.objectweb.asm.Opcodes;

/**
 * Which parts of the JDK are analysed: its collections. A few more methods have {@link Models}, and
 * the rest is {@link Outside}.
 */
final class Jdk {
  static final String THREAD = "java/lang/Thread";
  static final String TO_STRING = "()Ljava/lang/String;";

  private static final Set<String> VALUES =
      lang("String", "Boolean", "Byte", "Character", "Short", "Integer", "Long", "Float", "Double");
  private static final Set<String> ABOVE_VALUES =
      Set.of(
          Hierarchy.OBJECT,
          "java/lang/Comparable",
          "java/lang/CharSequence",
          "java/lang/Number",
          "java/io/Serializable",
          "java/lang/constant/Constable",
          "java/lang/constant/ConstantDesc");
  private static final Set<String> ROOTS = lang("Object", "Record", "Iterable", "Number");
  private static final Pattern NOT_COLLECTIONS =
      Pattern.compile(
          "java/util/(.*Calendar|Currency|Date|Format|Locale|.*Permission|Properties"
              + "|.*ResourceBundle|Scanner|ServiceLoader|.*TimeZone|Timer|.*Parallel).*");
  private static final Pattern NO_ELEMENTS =
      Pattern.compile("EMPTY(_LIST|_LIST_NULLS|_SET|_MAP|_ITERATOR)?");
  private static final Pattern RUNS_ANYTHING =
      Pattern.compile(
          "java/lang/reflect/Proxy\\.newProxyInstance|java/lang/invoke/MethodHandleProxies\\..*"
              + "|java/io/ObjectInput(Stream)?\\.read(Object|Unshared)|java/sql/DriverManager\\.get.*"
              + "|java/util/ResourceBundle\\.getBundle|java/util/ServiceLoader\\.loadInstalled"
              + "|java/lang/(System|Runtime)\\.load(Library)?|.*\\.define(Hidden)?Class.*"
              + "|java/lang/Class\\.getRecordComponents|java/lang/Class\\.getEnclosing(Method|Constructor)"
              + "|java/beans/.*|java/rmi/.*|javax/(management|naming|script)/.*");
  private static final Pattern REACHES_FIELDS =
      Pattern.compile(
          "java/lang/Class\\.(get(Declared)?Fields?|forName)|sun/misc/Unsafe\\..*"
              + "|java/lang/invoke/MethodHandles\\$Lookup\\.(find.*(VarHandle|etter)|ensureInitialized)");

  private Jdk() {}

  static Set<String> lang(String... names) {
    return Arrays.stream(names)
        .map(name -> "java/lang/" + name)
        .collect(Collectors.toUnmodifiableSet());
  }

  /** Whether objects of a class are immutable and lead to no other, so that none is followed. */
  static boolean isValue(String type) {
    return VALUES.contains(type);
  }

  static boolean mayHoldValue(String type) {
    return ABOVE_VALUES.contains(type) || isValue(type);
  }

  static boolean isAnalysed(MethodInfo method) {
    ClassInfo owner = method.owner();
    return !owner.isPlatform()
        || ROOTS.contains(owner.name())
        || owner.packageName().equals("java/util/function")
        || (owner.packageName().equals("java/util")
            && !NOT_COLLECTIONS.matcher(owner.name()).matches());
  }

  /** Whether a JDK method is neither analysed nor of a class that has models. */
  static boolean isOpaque(MethodInfo method) {
    return !isAnalysed(method) && !Models.covers(method.owner().name());
  }

  /** Whether a call may make objects of any class and run any method. */
  static boolean runsAnything(Member member) {
    return matches(RUNS_ANYTHING, member);
  }

  /** Whether a call may initialise any class, or give access to its fields. */
  static boolean reachesFields(Member member) {
    return matches(REACHES_FIELDS, member);
  }

  private static boolean matches(Pattern pattern, Member member) {
    return pattern.matcher(member.owner() + "." + member.name()).matches();
  }

  /** The variable that stands for a static field of the JDK. */
  static int constant(FieldInfo field, Graphs graphs, Template in, Moment moment) {
    MethodInfo initializer = field.owner().method("<clinit>", "()V");
    Graph graph =
        initializer != null && field.is(Opcodes.ACC_FINAL) && isAnalysed(initializer)
            ? graphs.find(initializer)
            : null;
    List<Node> stored =
        (graph == null ? List.<Node>of() : graph.nodes())
            .stream()
                .filter(
                    node ->
                        node.op() instanceof Op.Field store
                            && store.isStore()
                            && field.equals(store.resolve()))
                .map(node -> node.input(0))
                .toList();
    for (Node value : stored) {
      ClassInfo type =
          value.op() instanceof Op.Construct made ? made.constructor().ownerType().resolve() : null;
      if (value.op() instanceof Op.NewArray && Objects.equals(value.input(0).intValue(), 0)) {
        return stored.size() == 1 ? Template.EMPTY : Template.UNKNOWN;
      } else if (type != null && type.name().equals(Hierarchy.OBJECT)) {
        return Template.VALUE;
      } else if (type != null && in.isPlatform() && NO_ELEMENTS.matcher(field.name()).matches()) {
        // It never holds anything, so each use may as well have its own.
        int made = in.make(Site.instance(moment, type.name(), type));
        in.add(new Statement.Global(made));
        in.sources.add(new Confinement.Source(type, type));
        return made;
      }
    }
    return Template.UNKNOWN;
  }
}
