package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Spliterator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * {@code Collection.stream()} on one of the JDK's collections. The class is tested exactly, so a
 * subclass with a stream or spliterator of its own is never taken for one of these.
 */
record CollectionSource(Map<Family, List<ClassInfo>> classes) implements Source {
  private static final int MAX_FAMILIES = 3;
  private static final String PACKAGE = "java/util/";
  private static final Pattern SORTED =
      Pattern.compile(PACKAGE + "(Tree|Sorted|Navigable)(Map|Set)");
  private static final Pattern QUEUES =
      Pattern.compile(PACKAGE + "(Queue|Deque|ArrayDeque|LinkedList)");

  /** Classes that are traversed alike. */
  enum Family {
    ARRAY_LIST("ArrayList"),
    FIXED_LIST(
        "ImmutableCollections$ListN ImmutableCollections$List12 Arrays$ArrayList"
            + " Collections$SingletonList Collections$EmptyList"),
    HASH_SET("HashSet"),
    KEYS("HashMap$KeySet"),
    VALUES("HashMap$Values"),
    ENTRIES("HashMap$EntrySet"),
    LINKED_LIST("LinkedList"),
    DEQUE("ArrayDeque"),
    TREE_KEYS("TreeSet TreeMap$KeySet"),
    TREE_VALUES("TreeMap$Values"),
    TREE_ENTRIES("TreeMap$EntrySet"),
    ITERATED(
        "LinkedHashSet LinkedHashMap$LinkedKeySet LinkedHashMap$LinkedValues"
            + " LinkedHashMap$LinkedEntrySet ImmutableCollections$SetN ImmutableCollections$Set12"
            + " Collections$SingletonSet Collections$EmptySet");

    private final String names;

    Family(String names) {
      this.names = names;
    }

    boolean isTree() {
      return names.contains("Tree");
    }

    static @Nullable Family of(ClassInfo type) {
      return Arrays.stream(values())
          .filter(family -> type.isPlatform() && qualified(family.names).contains(type.name()))
          .findFirst()
          .orElse(null);
    }
  }

  private static List<String> qualified(String names) {
    return Arrays.stream(names.split(" ")).map(name -> PACKAGE + name).toList();
  }

  /** Whether a call is {@code stream()} on a type that some modelled collection has. */
  static boolean matches(Node call) {
    Member member = Pipeline.member(call);
    MethodInfo method = member.method();
    return ((Op.Invoke) call.op()).isVirtual()
        && member.owner().startsWith(PACKAGE)
        && method != null
        && method.name().equals("stream")
        && method.owner().name().equals("java/util/Collection");
  }

  /** The class of the receiver, if the method itself makes it. */
  static @Nullable ClassInfo madeHere(Node call) {
    Op op = call.input(0).op();
    return op instanceof Op.Construct made
        ? made.constructor().ownerType().resolve()
        : op instanceof Synthetic.Allocate made ? made.type() : null;
  }

  /**
   * The source for the receivers that a call is expected to have, or null if it is not modelled.
   */
  static @Nullable Source of(Node call, Profile.@Nullable Receivers seen) {
    ClassInfo made = madeHere(call);
    List<ClassInfo> expected =
        made != null ? List.of(made) : seen != null ? seen.classes() : guess(call);
    if (expected.isEmpty() || Family.of(expected.get(0)) == null) {
      return null;
    }
    Map<Family, List<ClassInfo>> classes = new LinkedHashMap<>();
    for (ClassInfo type : expected) {
      Family family = Family.of(type);
      if (family != null && (classes.size() < MAX_FAMILIES || classes.containsKey(family))) {
        classes.computeIfAbsent(family, key -> new ArrayList<>()).add(type);
      }
    }
    return new CollectionSource(classes);
  }

  private static List<ClassInfo> guess(Node call) {
    Member member = Pipeline.member(call);
    Member origin = Declared.member(call.input(0));
    boolean sorted =
        SORTED
            .matcher(
                origin != null && origin.owner().endsWith("Map") ? origin.owner() : member.owner())
            .matches();
    String names =
        switch (origin != null && origin.owner().endsWith("Map") ? origin.name() : "") {
          case "keySet", "navigableKeySet" ->
              sorted ? "TreeMap$KeySet" : "HashMap$KeySet LinkedHashMap$LinkedKeySet";
          case "values" -> sorted ? "TreeMap$Values" : "HashMap$Values LinkedHashMap$LinkedValues";
          case "entrySet" ->
              sorted ? "TreeMap$EntrySet" : "HashMap$EntrySet LinkedHashMap$LinkedEntrySet";
          default ->
              sorted
                  ? "TreeSet"
                  : QUEUES.matcher(member.owner()).matches()
                      ? "ArrayDeque LinkedList"
                      : member.owner().endsWith("Set")
                          ? "HashSet LinkedHashSet ImmutableCollections$SetN ImmutableCollections$Set12"
                          : "ArrayList ImmutableCollections$ListN ImmutableCollections$List12"
                              + " Arrays$ArrayList Collections$EmptyList Collections$SingletonList";
        };
    List<ClassInfo> classes = new ArrayList<>();
    for (String name : qualified(names)) {
      ClassInfo type = Hierarchy.find(member.context(), name);
      if (type != null && Hierarchy.inherits(type, member.owner())) {
        classes.add(type);
      }
    }
    return classes;
  }

  @Override
  public List<Kind> kinds() {
    return List.of(Kind.REF, Kind.INT, Kind.REF);
  }

  @Override
  public List<Node> admit(Graph graph, Cursor at, List<Node> operands, Block slow) {
    Block admitted = graph.newBlock();
    List<Node> choices = new ArrayList<>();
    List<Node> maps = new ArrayList<>();
    int choice = 0;
    for (Map.Entry<Family, List<ClassInfo>> family : classes.entrySet()) {
      for (ClassInfo type : family.getValue()) {
        Node exact = at.add(new Synthetic.IsExact(type), Kind.INT, operands);
        Block other = at.assume(Condition.NE, exact, at.constant(0));
        maps.add(
            family.getKey().isTree()
                ? wholeTree(at, operands.get(0), type, slow)
                : graph.constant(null));
        at.jump(admitted);
        choices.add(at.constant(choice));
        at.moveTo(other);
      }
      choice++;
    }
    at.jump(slow);
    at.moveTo(admitted);
    return List.of(
        operands.get(0),
        graph.addPhi(admitted, Kind.INT, graph.start(), choices),
        graph.addPhi(admitted, Kind.REF, graph.start(), maps));
  }

  /**
   * The map behind a view, which never changes. Leaves for {@code slow} unless it is a plain {@code
   * TreeMap}.
   */
  private static Node wholeTree(Cursor at, Node view, ClassInfo type, Block slow) {
    Node map = at.add(TreeTraversal.mapOf(type), Kind.REF, List.of(view));
    ClassInfo tree = Objects.requireNonNull(Hierarchy.find(type, TreeTraversal.MAP));
    at.require(
        Condition.NE,
        at.add(new Synthetic.IsExact(tree), Kind.INT, List.of(map)),
        at.constant(0),
        slow);
    return map;
  }

  @Override
  public boolean maySortItself() {
    return classes.containsKey(Family.TREE_KEYS);
  }

  @Override
  public Node isDistinct(Code code, List<Node> values) {
    Node collection = values.get(0);
    TypeRef set = TypeRef.of(code.model("java/util/Collection"), "java/util/Set");
    Variable distinct =
        code.variable(code.add(new Op.InstanceOf(set), Kind.INT, List.of(collection)));
    if (classes.containsKey(Family.FIXED_LIST)) {
      // Which lists of one element say that they are distinct depends on the JDK.
      code.when(
          Condition.EQ,
          code.call("java/util/Collection", "size()I", collection),
          code.constant(1),
          () ->
              code.write(
                  distinct,
                  code.call(
                      "java/util/Spliterator",
                      "hasCharacteristics(I)Z",
                      code.call(
                          "java/util/Collection",
                          "spliterator()Ljava/util/Spliterator;",
                          collection),
                      code.constant(Spliterator.DISTINCT))));
    }
    return code.read(distinct);
  }

  @Override
  public Traversal traverse(Code code, List<Node> values, boolean stepwise) {
    Node collection = values.get(0);
    List<Traversal> options = new ArrayList<>();
    classes.forEach(
        (family, types) -> {
          for (ClassInfo type : types) {
            code.model(type.name());
            if (family.isTree() && TreeTraversal.mapOf(type).resolve() == null) {
              throw new Refusal("this JDK has another " + type);
            }
          }
          String name = types.get(0).name();
          options.add(
              switch (family) {
                case ARRAY_LIST -> new ArrayListTraversal(code, collection, stepwise);
                case FIXED_LIST -> IndexTraversal.ofList(code, collection);
                case HASH_SET, KEYS -> new TableTraversal(code, collection, name, "Key", stepwise);
                case VALUES -> new TableTraversal(code, collection, name, "Value", stepwise);
                case ENTRIES -> new TableTraversal(code, collection, name, "Entry", stepwise);
                case LINKED_LIST -> new LinkedListTraversal(code, collection, stepwise);
                case DEQUE -> new DequeTraversal(code, collection, stepwise);
                case TREE_KEYS -> new TreeTraversal(code, values.get(2), "Key", stepwise);
                case TREE_VALUES -> new TreeTraversal(code, values.get(2), "Value", stepwise);
                case TREE_ENTRIES -> new TreeTraversal(code, values.get(2), "Entry", stepwise);
                case ITERATED -> new IteratorTraversal(code, collection);
              });
        });
    return new ChosenTraversal(code, values.get(1), options);
  }
}
