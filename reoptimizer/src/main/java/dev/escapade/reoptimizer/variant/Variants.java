package dev.escapade.reoptimizer.variant;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Knowledge;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Optimizer;
import dev.escapade.reoptimizer.Outcome;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.Settings;
import dev.escapade.reoptimizer.inline.Callee;
import dev.escapade.reoptimizer.inline.Callees;
import dev.escapade.reoptimizer.shape.Shapes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** The variants that one method's compilation has asked for. A variant may call only itself. */
public final class Variants {
  /** A variant is made only for a recursion or a loop, so all of it counts as hot. */
  public static final Profile PROFILE =
      new Profile() {
        @Override
        public Profile.@Nullable Receivers receivers(String site) {
          return null;
        }

        @Override
        public boolean isHot() {
          return true;
        }
      };

  private static final int MAX_TRIED = 3;

  /**
   * The JIT inlines a small method into itself once, but finds its variant too large for that. So
   * the variant of such a method holds two levels of the recursion.
   */
  private static final int MAX_UNFOLDED_SIZE = 32;

  private final MethodInfo root;
  private final Knowledge knowledge;
  private final boolean hot;
  private final Settings settings;
  private final long token;
  private final BiFunction<Callee, Variants, Outcome> compiler;
  private final Map<MethodInfo, Optional<Callee>> bridges = new HashMap<>();
  private final List<Compiled> compiled = new ArrayList<>();
  private @Nullable MethodInfo self;
  private int triesLeft = MAX_TRIED;

  private record Compiled(Variant variant, Rewrite rewrite, int line) {}

  /** Starts with none. The compiler optimises a variant, given the variants that it may call. */
  public Variants(
      MethodInfo root,
      Knowledge knowledge,
      Settings settings,
      boolean hot,
      long token,
      BiFunction<Callee, Variants, Outcome> compiler) {
    this.root = root;
    this.knowledge = knowledge;
    this.hot = hot;
    this.settings = settings;
    this.token = token;
    this.compiler = compiler;
  }

  /**
   * Code to inline for a call whose result or arguments are wanted as fields, or null if the call
   * needs no variant or can have none that pays.
   *
   * @param active how many frames of the method enclose the call
   */
  public @Nullable Callee bridge(
      MethodInfo method,
      List<Argument> arguments,
      boolean wantsResult,
      int active,
      boolean virtual,
      boolean inLoop) {
    Graph code =
        (active > 0 || inLoop) && (wantsResult || !arguments.isEmpty()) && !method.isConstructor()
            ? knowledge.graphs().find(method)
            : null;
    if (code == null || (active == 0 && code.size() <= Callees.MAX_SIZE)) {
      return null;
    }
    if (method.equals(self) && active == 1 && !virtual && code.size() <= MAX_UNFOLDED_SIZE) {
      return Callee.of(code, List.of(method.owner()), false);
    }
    if (!bridges.containsKey(method) && triesLeft > 0 && isEligible(method)) {
      triesLeft--;
      bridges.put(method, tryToCompile(code, arguments, wantsResult));
    }
    return bridges.getOrDefault(method, Optional.empty()).orElse(null);
  }

  private Optional<Callee> tryToCompile(Graph code, List<Argument> arguments, boolean wantsResult) {
    var request = new FutileVariants.Request(code.method(), arguments, wantsResult, hot);
    try {
      return knowledge.futileVariants().contains(request)
          ? Optional.empty()
          : Optional.of(compile(code, arguments, wantsResult));
    } catch (Refusal noVariant) {
      knowledge.futileVariants().add(request);
      return Optional.empty();
    }
  }

  private boolean isEligible(MethodInfo method) {
    ClassInfo owner = method.owner();
    return settings.enabled("variants")
        && !owner.isPlatform()
        && owner.loader().equals(root.owner().loader())
        && settings.inlinable().test(owner);
  }

  private Callee compile(Graph code, List<Argument> arguments, boolean wantsResult) {
    if (code.size() > Optimizer.MAX_METHOD_SIZE) {
      throw new Refusal("it is too large");
    }
    for (Node node : code.nodes()) {
      Callees.checkMovable(node);
      if (node.op() instanceof Op.Dynamic site && site.isLambda() && node.inputs().isEmpty()) {
        throw new Refusal("a lambda would change its identity");
      }
    }
    Variant variant =
        Variant.of(
            code,
            arguments,
            wantsResult ? Parcel.returnedBy(code, new Shapes(settings)) : null,
            suffix());
    Callee bridge = variant.bridge();
    Variants own = new Variants(variant.method(), knowledge, settings, hot, token, compiler);
    own.self = code.method();
    own.triesLeft = 0;
    own.bridges.put(code.method(), Optional.of(bridge));
    Outcome outcome = compiler.apply(variant.body(code), own);
    Rewrite rewrite = outcome.rewrite();
    if (rewrite == null) {
      throw new Refusal("its objects are always made");
    }
    List<Argument> paying = variant.payingArguments(outcome.decisions());
    boolean result = variant.paysForResult(outcome.decisions());
    if (!paying.equals(variant.arguments()) || (variant.carriers() != null && !result)) {
      return compile(code, paying, result);
    }
    compiled.add(new Compiled(variant, rewrite, code.start().line()));
    return bridge;
  }

  /** Differs between rewrites, without giving their secret token away in a class name. */
  private String suffix() {
    return Long.toHexString(new SplittableRandom(token).nextLong() >>> 20) + triesLeft;
  }

  /** Adds the variants that a rewrite calls to its links. Only the final rewrite may be given. */
  public Rewrite attachTo(Rewrite rewrite) {
    List<Link> links = new ArrayList<>(rewrite.links());
    for (Compiled each : compiled) {
      ClassKey home = each.rewrite.owner();
      if (links.stream()
          .anyMatch(link -> link instanceof Link.Invoke call && call.context().equals(home))) {
        Link.Variant link = each.variant.link(each.rewrite, links.size(), each.line);
        links.addAll(each.rewrite.links());
        links.add(link);
      }
    }
    return new Rewrite(
        rewrite.owner(),
        rewrite.code(),
        rewrite.token(),
        List.copyOf(links),
        rewrite.lines(),
        rewrite.nextLine());
  }
}
