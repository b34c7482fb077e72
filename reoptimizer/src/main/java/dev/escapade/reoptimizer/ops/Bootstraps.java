package dev.escapade.reoptimizer.ops;

import dev.escapade.analysis.ir.Op;
import java.util.Set;
import org.objectweb.asm.ConstantDynamic;

/** The JDK's own bootstrap methods, whose call sites may be copied and moved. */
public final class Bootstraps {
  private static final Set<String> OWNERS =
      Set.of(
          "java/lang/invoke/LambdaMetafactory",
          "java/lang/invoke/StringConcatFactory",
          "java/lang/runtime/ObjectMethods",
          "java/lang/runtime/SwitchBootstraps");

  private Bootstraps() {}

  public static boolean isKnown(Op.Dynamic site) {
    return OWNERS.contains(site.bootstrap().getOwner())
        && site.arguments().stream().noneMatch(ConstantDynamic.class::isInstance);
  }
}
