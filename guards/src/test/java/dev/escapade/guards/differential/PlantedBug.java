package dev.escapade.guards.differential;

import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.guards.testing.World;
import dev.escapade.reoptimizer.Optimizer;
import dev.escapade.reoptimizer.Outcome;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.Settings;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.function.Predicate;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Mistakes that an optimiser could make, patched into a throwaway copy of its classes. */
enum PlantedBug {
  ESCAPED_FIELDS_ARE_READ_FROM_VARIABLES(
      "escapes", "shape.InstanceShape", "isFrozen", returns(true)),
  TWO_NAMES_SHARE_A_VIRTUAL_OBJECT(
      "merges", "scalar.Demands", "sharing", answers("disturbs", false)),
  TWINS_ARE_FORGOTTEN_AT_THE_NEXT_BLOCK("merges", "scalar.Twins", "addAll", answers("test", false)),
  BOXES_HAVE_NO_CACHE("boxes", "shape.BoxShape", "hasCache", returns(false)),
  ARRAY_STORES_ARE_NOT_CHECKED("arrays", "shape.ArrayShape", "checksStores", returns(false)),
  CLASS_INITIALISERS_ARE_SKIPPED("initialisers", "ops.Initialization", "matters", returns(false)),
  ELIDED_LOCKS_ARE_NOT_RETAKEN("locks", "scalar.Cells", "allocate", answers("equals", false)),
  PHIS_ARE_NEVER_NULL("nulls", "simplify.Facts", "isNeverNull", answers("allMatch", true)),
  RECORDS_COMPARE_IN_ANOTHER_ORDER(
      "values", "inline.RecordOrder", "arrange", swaps("BACKWARDS", "FORWARDS")),
  INLINED_FRAMES_LEAVE_THE_TRACE("exceptions", "inline.Callee", "place", dropsCaller()),
  SLOW_PATHS_LOSE_THEIR_VALUES("core", "guard.SlowPaths", "assign", answers("size", false)),
  INLINED_EXCEPTIONS_MISS_THE_HANDLER(
      "exceptions", "inline.Bodies", "connect", answers("mayThrow", false));

  private static final String PACKAGE = "dev.escapade.reoptimizer.";

  /** What the optimiser shares with its callers, and so cannot be copied. */
  private static final List<String> INTERFACE =
      List.of(
          "Assumption",
          "Decision",
          "Link",
          "Outcome",
          "Profile",
          "Focus",
          "Rewrite",
          "Settings",
          "SourceFrame",
          "text.UserLabels");

  /** Programs without this feature of the grammar are not worth trying. */
  final String feature;

  private final String type;
  private final String method;

  /** Changes a method, and says whether it found the place. */
  @SuppressWarnings("ImmutableEnumChecker")
  private final Predicate<MethodNode> patch;

  PlantedBug(String feature, String type, String method, Predicate<MethodNode> patch) {
    this.type = PACKAGE + type;
    this.feature = feature;
    this.method = method;
    this.patch = patch;
  }

  /** An optimiser with this bug. */
  Trial.Compiler compiler() throws ReflectiveOperationException {
    ClassLoader loader =
        new ClassLoader(PlantedBug.class.getClassLoader()) {
          @Override
          protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.startsWith(PACKAGE)
                || INTERFACE.contains(name.substring(PACKAGE.length()).replaceAll("\\$.*", ""))) {
              return super.loadClass(name, resolve);
            }
            Class<?> known = findLoadedClass(name);
            if (known != null) {
              return known;
            }
            byte[] bytes = name.equals(type) ? plant(World.read(name)) : World.read(name);
            return defineClass(name, bytes, 0, bytes.length);
          }
        };
    loader.loadClass(type);
    Object optimizer =
        loader
            .loadClass(Optimizer.class.getName())
            .getConstructor(Settings.class)
            .newInstance(Trial.Compiler.settings(null));
    MethodType signature =
        MethodType.methodType(
            Outcome.class, MethodInfo.class, Profile.class, long.class, int.class);
    MethodHandle optimize = MethodHandles.lookup().bind(optimizer, "optimize", signature);
    return MethodHandleProxies.asInterfaceInstance(Trial.Compiler.class, optimize);
  }

  private byte[] plant(byte[] bytes) {
    ClassNode node = new ClassNode();
    new ClassReader(bytes).accept(node, 0);
    if (node.methods.stream().filter(each -> each.name.contains(method)).filter(patch).count()
        == 0) {
      throw new IllegalStateException(this + " no longer fits " + type + "." + method);
    }
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    node.accept(writer);
    return writer.toByteArray();
  }

  private static InsnList instead(boolean value) {
    InsnList code = new InsnList();
    code.add(new InsnNode(Opcodes.POP));
    code.add(new InsnNode(value ? Opcodes.ICONST_1 : Opcodes.ICONST_0));
    return code;
  }

  private static List<AbstractInsnNode> find(MethodNode method, Predicate<AbstractInsnNode> test) {
    return List.of(method.instructions.toArray()).stream().filter(test).toList();
  }

  /** The method always returns this. */
  private static Predicate<MethodNode> returns(boolean value) {
    return method -> {
      List<AbstractInsnNode> ends = find(method, each -> each.getOpcode() == Opcodes.IRETURN);
      ends.forEach(end -> method.instructions.insertBefore(end, instead(value)));
      return !ends.isEmpty();
    };
  }

  /** Its calls of {@code called} all yield this, or as an int, 1 or 0. */
  private static Predicate<MethodNode> answers(String called, boolean value) {
    return method -> {
      List<AbstractInsnNode> calls =
          find(method, each -> each instanceof MethodInsnNode call && call.name.equals(called));
      calls.forEach(call -> method.instructions.insert(call, instead(value)));
      return !calls.isEmpty();
    };
  }

  /** Its last read of one field reads another. */
  private static Predicate<MethodNode> swaps(String from, String to) {
    return method -> {
      List<AbstractInsnNode> reads =
          find(method, each -> each instanceof FieldInsnNode read && read.name.equals(from));
      if (!reads.isEmpty()) {
        ((FieldInsnNode) reads.get(reads.size() - 1)).name = to;
      }
      return !reads.isEmpty();
    };
  }

  /** Inlined code is placed as generated code is, in its caller's frame. */
  private static Predicate<MethodNode> dropsCaller() {
    return method -> {
      boolean fits = List.of(Type.getArgumentTypes(method.desc)).indexOf(Type.BOOLEAN_TYPE) == 2;
      if (fits) {
        method.instructions.insert(new VarInsnNode(Opcodes.ISTORE, 2));
        method.instructions.insert(new InsnNode(Opcodes.ICONST_1));
      }
      return fits;
    };
  }
}
