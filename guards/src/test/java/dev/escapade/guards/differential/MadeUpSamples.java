package dev.escapade.guards.differential;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Focus;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.LineNumberNode;

/** What the adaptive mode would have sampled, made up: most kinds of object, at most lines. */
final class MadeUpSamples {
  private static final List<String> TYPES =
      List.of(
          Focus.LAMBDA,
          "subject.Cell",
          "subject.Cell$Sub",
          "subject.Pair",
          "subject.Point",
          "subject.Shape$Square",
          "subject.Cell[]",
          "int[]",
          "java.lang.Object[]",
          "java.lang.Integer",
          "java.lang.String",
          "java.util.ArrayList",
          "java.util.Optional");

  private MadeUpSamples() {}

  static Focus of(List<ClassInfo> classes, SplittableRandom dice) {
    List<String> types = new ArrayList<>(TYPES);
    types.removeIf(type -> dice.nextInt(6) == 0);
    Map<Focus.Site, Double> shares = new HashMap<>();
    for (ClassInfo owner : classes) {
      String name = owner.name().replace('/', '.');
      for (MethodInfo method : owner.methods()) {
        if (owner.isPlatform() || !method.hasCode()) {
          continue;
        }
        for (AbstractInsnNode each : method.code().instructions) {
          if (each instanceof LineNumberNode at && dice.nextInt(8) != 0) {
            double share = dice.nextDouble(0.01, 0.3);
            types.forEach(
                type -> shares.put(new Focus.Site(name, method.name(), at.line, type), share));
          }
        }
      }
    }
    return new Focus(shares);
  }
}
