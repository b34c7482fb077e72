package dev.escapade.reoptimizer;

import dev.escapade.analysis.world.ClassKey;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.tree.MethodNode;

/**
 * New code for one method, and all that running it takes. It holds no class file.
 *
 * @param token the secret that the code's call sites present to {@link Link#BOOTSTRAP}
 * @param lines the frames, innermost first, that each synthetic line number stands for; the last is
 *     the rewritten method's own. Any other line number is an original one.
 * @param nextLine the lowest line number that a later rewrite in this class may use
 */
public record Rewrite(
    ClassKey owner,
    MethodNode code,
    long token,
    List<Link> links,
    Map<Integer, List<SourceFrame>> lines,
    int nextLine) {

  /** The assumptions of all guards. */
  public Set<Assumption> assumptions() {
    Set<Assumption> all = new LinkedHashSet<>();
    for (Link link : links) {
      if (link instanceof Link.Guard guard) {
        all.addAll(guard.assumptions());
      }
    }
    return all;
  }

  /** The calls whose receivers this code reports. */
  public Set<String> probes() {
    Set<String> sites = new LinkedHashSet<>();
    for (Link link : links) {
      if (link instanceof Link.Probe probe) {
        sites.add(probe.site());
      }
    }
    return sites;
  }
}
