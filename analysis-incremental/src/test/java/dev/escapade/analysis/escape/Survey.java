package dev.escapade.analysis.escape;

import dev.escapade.analysis.Samples;
import dev.escapade.analysis.annotation.Annotations;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** The load-time analysis of a whole library, kept up to date as its classes change. */
public final class Survey implements Loader {
  private final Map<String, ClassInfo> classes = new TreeMap<>();
  private final Map<String, Set<String>> children = new HashMap<>();
  private final Map<String, Set<MethodInfo>> dependants = new HashMap<>();
  private final Map<MethodInfo, Set<Integer>> bound = new HashMap<>();
  private final Graphs graphs = new Graphs();
  private final Annotations annotations = new Annotations(graphs);
  private final EscapeAnalysis analysis = new EscapeAnalysis(graphs, annotations);

  public Survey(Map<String, byte[]> files) {
    files.forEach(this::define);
  }

  private void define(String name, byte[] bytes) {
    ClassInfo type = ClassInfo.parse(bytes, this, "", false);
    classes.put(name, type);
    Hierarchy.directSupertypes(type)
        .forEach(above -> children.computeIfAbsent(above, key -> new HashSet<>()).add(name));
  }

  @Override
  public ClassInfo find(String name) {
    ClassInfo own = classes.get(name);
    return own != null ? own : Samples.JDK.find(name);
  }

  public List<MethodInfo> methods() {
    return classes.values().stream()
        .flatMap(type -> type.methods().stream())
        .filter(MethodInfo::hasCode)
        .toList();
  }

  /** Analyses everything; with {@code verify}, each class is first verified as it is at load. */
  public Survey run(boolean verify) {
    for (ClassInfo type : classes.values()) {
      if (verify) {
        annotations.verify(type);
      }
      type.methods().forEach(this::analyse);
    }
    return this;
  }

  private void analyse(MethodInfo method) {
    EscapeAnalysis.Bound result = analysis.boundAllocations(method);
    bound.put(method, result.sites());
    result
        .dependencies()
        .forEach(
            type -> dependants.computeIfAbsent(type.name(), key -> new HashSet<>()).add(method));
  }

  /** Replaces a class, and analyses the methods whose results rest on it. */
  public void change(String name, byte[] bytes) {
    ClassInfo old = classes.get(name);
    old.methods().forEach(bound::remove);
    define(name, bytes);
    graphs.cache().invalidateAll();
    analysis.invalidate(old.key());
    Set<MethodInfo> affected = new HashSet<>();
    Deque<String> work = new ArrayDeque<>(List.of(name));
    while (!work.isEmpty()) {
      String next = work.remove();
      affected.addAll(dependants.getOrDefault(next, Set.of()));
      work.addAll(children.getOrDefault(next, Set.of()));
    }
    affected.removeIf(method -> !bound.containsKey(method));
    affected.addAll(classes.get(name).methods());
    affected.forEach(this::analyse);
  }

  /** The bound allocations, by {@link Position#key}. */
  public Set<String> sites() {
    Set<String> sites = new TreeSet<>();
    bound.forEach((method, indexes) -> indexes.forEach(index -> sites.add(method + "@" + index)));
    return sites;
  }

  /** The class, changed so that each of its instance methods leaks {@code this}. */
  public static byte[] leaking(byte[] bytes) {
    ClassNode type = new ClassNode();
    new ClassReader(bytes).accept(type, 0);
    for (MethodNode method : type.methods) {
      if ((method.access & Opcodes.ACC_STATIC) == 0 && method.instructions.size() > 0) {
        method.instructions.insert(
            new FieldInsnNode(Opcodes.PUTSTATIC, type.name, "leak", "Ljava/lang/Object;"));
        method.instructions.insert(new VarInsnNode(Opcodes.ALOAD, 0));
      }
    }
    ClassWriter writer = new ClassWriter(0);
    type.accept(writer);
    return writer.toByteArray();
  }
}
