package dev.escapade.analysis.view;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;

/**
 * Who calls whom. Receivers come from the hierarchy of the class path, and are exact for a new
 * object. Code outside the program is one unknown caller and one unknown callee.
 */
public final class CallGraph {
  private final Set<ClassInfo> program;
  private final Map<MethodInfo, List<Site>> sites = new LinkedHashMap<>();
  private final Map<MethodInfo, List<Site>> callers = new HashMap<>();
  private final Map<MethodInfo, Set<MethodInfo>> taken = new HashMap<>();
  private final Set<MethodInfo> unknownCaller = new HashSet<>();
  private final Set<MethodInfo> reachable = new HashSet<>();
  private final Set<String> lambdaTypes = new HashSet<>();
  private final Map<Map.Entry<ClassInfo, MethodInfo>, Targets> dispatched = new HashMap<>();

  /**
   * A call.
   *
   * @param targets the program's methods that it may run
   * @param unknown whether it may also run code outside the program, or a lambda
   */
  public record Site(Node call, List<MethodInfo> targets, boolean unknown) {
    public MethodInfo caller() {
      return call.position().method();
    }

    public boolean isVirtual() {
      return call.op() instanceof Op.Invoke invoke && invoke.isVirtual();
    }

    /** Whether this is a virtual call that can run only one method. */
    public boolean isMonomorphic() {
      return isVirtual() && !unknown && targets.size() == 1;
    }
  }

  private record Targets(List<MethodInfo> methods, boolean unknown) {}

  /**
   * Builds the relation.
   *
   * @param entries where the program starts; if there are none, it is a library whose public and
   *     protected methods anyone may call
   */
  public CallGraph(List<ClassInfo> classes, Collection<MethodInfo> entries, Graphs graphs) {
    program = new LinkedHashSet<>(classes);
    Map<MethodInfo, Graph> code = new LinkedHashMap<>();
    for (ClassInfo type : classes) {
      for (MethodInfo method : type.methods().stream().filter(MethodInfo::hasCode).toList()) {
        sites.put(method, new ArrayList<>());
        Optional.ofNullable(graphs.find(method)).ifPresent(graph -> code.put(method, graph));
      }
    }
    code.values().forEach(graph -> graph.nodes().forEach(this::noteLambda));
    Reflection reflection = new Reflection(sites.keySet());
    code.forEach((method, graph) -> graph.nodes().forEach(node -> read(method, node, reflection)));
    sites.keySet().stream().filter(method -> !code.containsKey(method)).forEach(this::readBytecode);
    unknownCaller.addAll(entries);
    classes.forEach(type -> findCallbacks(type, entries.isEmpty()));
    Deque<MethodInfo> work = new ArrayDeque<>(unknownCaller);
    while (!work.isEmpty()) {
      MethodInfo method = work.remove();
      if (reachable.add(method)) {
        sitesIn(method).forEach(site -> work.addAll(site.targets));
        work.addAll(referencesIn(method));
      }
    }
    taken.values().forEach(unknownCaller::addAll);
  }

  private void noteLambda(Node node) {
    TypeRef made =
        node.op() instanceof Op.Dynamic site && site.isLambda() ? Declared.type(node) : null;
    ClassInfo type = made == null ? null : made.resolve();
    if (type != null) {
      Objects.requireNonNullElse(Hierarchy.supertypes(type), List.of(type))
          .forEach(above -> lambdaTypes.add(above.name()));
    }
  }

  private void read(MethodInfo method, Node node, Reflection reflection) {
    Member member = Declared.member(node);
    if (member != null && !member.is(Hierarchy.OBJECT, "<init>")) {
      Targets targets = targets(node, member);
      Site site = new Site(node, targets.methods, targets.unknown);
      Objects.requireNonNull(sites.get(method)).add(site);
      site.targets.forEach(
          target -> callers.computeIfAbsent(target, key -> new ArrayList<>()).add(site));
      take(method, reflection.reachedBy(node, member));
    } else if (node.op() instanceof Op.Dynamic site) {
      takeHandle(method, site.bootstrap());
      site.arguments().forEach(argument -> takeHandle(method, argument));
    } else if (node.op() instanceof Op.LinkedConstant constant) {
      takeHandle(method, constant.value());
    }
  }

  /** A method without an SSA form stands for an unknown caller of all that it names. */
  private void readBytecode(MethodInfo method) {
    try {
      for (AbstractInsnNode insn : method.code().instructions) {
        if (insn instanceof MethodInsnNode call) {
          takeHandle(
              method,
              new Handle(Opcodes.H_INVOKEVIRTUAL, call.owner, call.name, call.desc, call.itf));
        } else if (insn instanceof InvokeDynamicInsnNode site) {
          Arrays.stream(site.bsmArgs).forEach(argument -> takeHandle(method, argument));
        }
      }
    } catch (Refusal malformed) {
      // The JVM would not run it, so it calls nothing.
    }
  }

  private void takeHandle(MethodInfo method, Object constant) {
    if (constant instanceof ConstantDynamic dynamic) {
      takeHandle(method, dynamic.getBootstrapMethod());
      IntStream.range(0, dynamic.getBootstrapMethodArgumentCount())
          .forEach(i -> takeHandle(method, dynamic.getBootstrapMethodArgument(i)));
    } else if (constant instanceof Handle handle && handle.getTag() >= Opcodes.H_INVOKEVIRTUAL) {
      ClassInfo named = Hierarchy.find(method.owner(), handle.getOwner());
      MethodInfo resolved =
          Hierarchy.resolveMethod(
              method.owner(), handle.getOwner(), handle.getName(), handle.getDesc());
      if (named != null && resolved != null) {
        take(method, only(resolved).methods);
        take(
            method,
            resolved.isStatic() || resolved.isConstructor()
                ? List.of()
                : dispatch(named, resolved).methods);
      }
    }
  }

  private void take(MethodInfo method, List<MethodInfo> references) {
    references.forEach(
        target -> taken.computeIfAbsent(method, key -> new LinkedHashSet<>()).add(target));
  }

  private Targets only(@Nullable MethodInfo target) {
    return target != null && sites.containsKey(target)
        ? new Targets(List.of(target), false)
        : new Targets(List.of(), true);
  }

  private Targets targets(Node call, Member member) {
    MethodInfo bound = Declared.target(call);
    MethodInfo resolved = member.method();
    ClassInfo named = member.ownerType().resolve();
    if (bound != null
        || resolved == null
        || named == null
        || !(call.op() instanceof Op.Invoke invoke && invoke.isVirtual())) {
      return only(bound != null ? bound : resolved);
    }
    ClassInfo fresh =
        call.input(0).op() instanceof Op.Construct made
            ? made.constructor().ownerType().resolve()
            : null;
    return fresh != null ? only(Hierarchy.select(fresh, resolved)) : dispatch(named, resolved);
  }

  private Targets dispatch(ClassInfo named, MethodInfo resolved) {
    return dispatched.computeIfAbsent(
        Map.entry(named, resolved),
        key -> {
          List<ClassInfo> receivers =
              new ArrayList<>(named.isConcrete() ? List.of(named) : List.of());
          receivers.addAll(program.iterator().next().loader().subtypesOf(named));
          boolean lambda = lambdaTypes.contains(named.name());
          boolean unknown = !program.contains(named) || receivers.isEmpty() || lambda;
          // A lambda inherits the default methods of its interface.
          Set<MethodInfo> methods =
              new LinkedHashSet<>(
                  lambda || receivers.isEmpty() ? only(resolved).methods : List.of());
          for (ClassInfo receiver : receivers) {
            Targets selected = only(Hierarchy.select(receiver, resolved));
            methods.addAll(selected.methods);
            unknown |= selected.unknown;
          }
          return new Targets(List.copyOf(methods), unknown);
        });
  }

  /** Finds the methods of a class that the JVM, a library or a library's user may call. */
  private void findCallbacks(ClassInfo type, boolean library) {
    List<ClassInfo> supertypes = Hierarchy.supertypes(type);
    for (MethodInfo method : type.methods()) {
      if (Reflection.isCalledByTheJdk(method)
          || (supertypes == null && isOpen(method))
          || (library
              && (method.name().equals("main")
                  || (type.is(Opcodes.ACC_PUBLIC) && isOpen(method))))) {
        unknownCaller.add(method);
      }
    }
    for (ClassInfo above : Objects.requireNonNullElse(supertypes, List.<ClassInfo>of())) {
      if (!program.contains(above)
          || (library && (above.is(Opcodes.ACC_PUBLIC) || type.is(Opcodes.ACC_PUBLIC)))) {
        above.methods().stream()
            .filter(method -> isOpen(method) && !method.isStatic() && !method.isConstructor())
            .forEach(method -> unknownCaller.addAll(only(Hierarchy.select(type, method)).methods));
      }
    }
  }

  private static boolean isOpen(MethodInfo method) {
    return method.is(Opcodes.ACC_PUBLIC | Opcodes.ACC_PROTECTED);
  }

  /** The program's methods that have code. */
  public Set<MethodInfo> methods() {
    return Collections.unmodifiableSet(sites.keySet());
  }

  public List<Site> sitesIn(MethodInfo method) {
    return sites.getOrDefault(method, List.of());
  }

  public List<Site> callersOf(MethodInfo method) {
    return callers.getOrDefault(method, List.of());
  }

  /** The methods whose reference this one takes: as a lambda, a handle or by reflection. */
  public Set<MethodInfo> referencesIn(MethodInfo method) {
    return taken.getOrDefault(method, Set.of());
  }

  public boolean hasUnknownCaller(MethodInfo method) {
    return unknownCaller.contains(method);
  }

  public boolean isReachable(MethodInfo method) {
    return reachable.contains(method);
  }
}
