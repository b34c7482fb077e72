package dev.escapade.reoptimizer;

import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.MethodInfo;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The allocations that survive the JIT, as the lines that lead to them. What the JIT removes by
 * itself is not worth any code: a larger method leaves it less room for its own inlining.
 */
public final class Focus {
  /** No samples, so every object counts. */
  public static final Focus NONE = new Focus(Map.of());

  /** Samples that all lie elsewhere, so that only locks count. */
  public static final Focus ELSEWHERE = new Focus(Map.of(new Site("-", "-", 0, "-"), 1.0));

  /** Stands for the class of any lambda. */
  public static final String LAMBDA = "lambda";

  private final Map<Site, Double> shares;
  private final Map<Site, Double> lines = new HashMap<>();

  /**
   * A line that makes objects of a type, or calls code that does.
   *
   * @param owner the Java name of the method's class
   * @param type the Java name of the objects' class
   */
  public record Site(String owner, String method, int line, String type) {
    private Site anyType() {
      return new Site(owner, method, line, "");
    }

    private Site anyLine() {
      return new Site(owner, method, 0, "*");
    }

    // Written out because a record's own methods are slow until the JIT has compiled them.
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Site that
          && line == that.line
          && method.equals(that.method)
          && owner.equals(that.owner)
          && type.equals(that.type);
    }

    @Override
    public int hashCode() {
      return 31 * (31 * owner.hashCode() + method.hashCode()) + 1021 * line + type.hashCode();
    }
  }

  /** Takes each site's share of all allocated bytes. */
  public Focus(Map<Site, Double> shares) {
    this.shares = Map.copyOf(shares);
    shares.forEach(
        (site, share) -> {
          lines.merge(site.anyType(), share, Double::sum);
          lines.merge(site.anyLine(), share, Double::sum);
        });
  }

  public Map<Site, Double> shares() {
    return shares;
  }

  public boolean isEmpty() {
    return shares.isEmpty();
  }

  /** The share of the objects of a type that are made at a position; 1 without samples. */
  public double share(Position at, String type) {
    double share = isEmpty() ? 1 : shares.getOrDefault(site(at.method(), at.line(), type), 0.0);
    for (Position call = at.caller(); call != null && share > 0; call = call.caller()) {
      share = Math.min(share, shares.getOrDefault(site(call.method(), call.line(), type), 1.0));
    }
    return share;
  }

  /** Whether an object is made in a callee whose own rewrite removes it. */
  public boolean isSettled(Position at, String type) {
    Position root = at.outermost();
    return share(at, type) > 0 && !shares.containsKey(site(root.method(), root.line(), type));
  }

  /** The share of all objects that are made while a method runs. */
  public double share(MethodInfo method) {
    return isEmpty() ? 1 : lines.getOrDefault(site(method, 0, "*"), 0.0);
  }

  /** The share of all objects that are made at a line, or in the calls on it. */
  public double share(Position at) {
    return isEmpty() ? 1 : lines.getOrDefault(site(at.method(), at.line(), ""), 0.0);
  }

  /** The Java names of the classes whose method of this name leads to a sampled object. */
  public List<String> owners(String method) {
    return shares.keySet().stream()
        .filter(site -> site.method.equals(method))
        .map(Site::owner)
        .distinct()
        .sorted()
        .toList();
  }

  /** Whether a sampled object is made at this line, or in a call on it. */
  public boolean passes(Position at) {
    return share(at) > 0;
  }

  /** Whether a sampled object is made while this method runs. */
  public boolean passes(MethodInfo method) {
    return share(method) > 0;
  }

  private static Site site(MethodInfo method, int line, String type) {
    return new Site(method.owner().name().replace('/', '.'), method.name(), line, type);
  }
}
