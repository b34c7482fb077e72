package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.shape.LambdaShape;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Handle;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Finds the expression behind a lambda that a profile saw; see {@link Profile.Receivers#lambdas}.
 */
final class StoredLambda {
  private StoredLambda() {}

  /**
   * A node that makes lambdas of this name, or null unless all such nodes of the class do the same.
   */
  static @Nullable Node find(Attempt attempt, String name) {
    ClassInfo host =
        attempt
            .graph()
            .method()
            .owner()
            .loader()
            .find(name.substring(0, Math.max(0, name.indexOf('.'))));
    if (host == null || !(host.isPlatform() || attempt.settings().inlinable().test(host))) {
      return null;
    }
    Set<String> kinds = new HashSet<>();
    MethodInfo maker = null;
    ClassNode code = new ClassNode();
    host.accept(code, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
    for (MethodNode method : code.methods) {
      for (AbstractInsnNode insn : method.instructions) {
        if (insn instanceof InvokeDynamicInsnNode site
            && site.bsmArgs.length >= 3
            && site.bsmArgs[1] instanceof Handle body
            && name.contains("." + body.getName() + body.getDesc())) {
          kinds.add(site.name + site.desc + site.bsm + Arrays.toString(site.bsmArgs));
          maker = host.method(method.name, method.desc);
        }
      }
    }
    Graph graph =
        maker == null || kinds.size() > 1 ? null : attempt.knowledge().graphs().find(maker);
    return graph == null
        ? null
        : graph.nodes().stream()
            .filter(
                node ->
                    attempt.shapes().of(node) instanceof LambdaShape lambda
                        && lambda.name().equals(name))
            .findFirst()
            .orElse(null);
  }
}
