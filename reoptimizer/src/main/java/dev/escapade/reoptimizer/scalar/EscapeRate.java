package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.Collection;
import java.util.List;

/**
 * Asks a profile how many of a site's objects reach a place where they escape. An object that is
 * virtual on paper and real in most runs only costs code.
 */
final class EscapeRate {
  private static final double MOST = 0.7;

  /** A switch for every access is too dear for an array that is often made in the end. */
  private static final double MOST_IF_INDEXED = 0.1;

  private EscapeRate() {}

  /**
   * Whether too many objects escape. While probing, it has what is missing counted.
   *
   * @param indexed whether the object is an array with variable indexes, which without counts may
   *     not escape at all
   */
  static boolean isHigh(Attempt attempt, Node site, Collection<Node> escapes, boolean indexed) {
    Profile profile = attempt.profile();
    if (escapes.isEmpty() || !profile.isHot()) {
      return indexed && !escapes.isEmpty();
    }
    // Counts compare only within one run, so the keys name the whole set of places.
    String prefix =
        site.position().key()
            + "!"
            + Integer.toHexString(
                escapes.stream().map(at -> at.position().key()).toList().hashCode());
    long made = profile.count(prefix);
    long escaped = profile.count(prefix + "!");
    if (made < 0 && profile.probing()) {
      count(attempt.graph(), site, prefix);
      escapes.forEach(at -> count(attempt.graph(), at, prefix + "!"));
    }
    // With no time left to count, samples that show the site allocating are all there is to go by.
    return made < 0
        ? !profile.probing() && (indexed || !profile.focus().isEmpty())
        : made > 0 && (double) escaped >= (indexed ? MOST_IF_INDEXED : MOST) * (double) made;
  }

  private static void count(Graph graph, Node node, String key) {
    graph.insertBefore(node, new Synthetic.Probe(key), Kind.VOID, List.of(graph.constant("")));
  }
}
