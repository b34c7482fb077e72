package dev.escapade.guards.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** Makes a program smaller, piece by piece, for as long as it still fails. */
final class Shrinker {
  private final Predicate<String> fails;

  private Shrinker(Predicate<String> fails) {
    this.fails = fails;
  }

  static Tree shrink(Tree program, Predicate<String> fails) {
    Shrinker shrinker = new Shrinker(fails);
    Tree smallest = program;
    for (int size = Integer.MAX_VALUE; smallest.toString().length() < size; ) {
      size = smallest.toString().length();
      smallest = shrinker.reduce(smallest, tree -> tree);
    }
    return smallest;
  }

  /** Reduces one piece; {@code context} builds the whole program around it. */
  private Tree reduce(Tree tree, UnaryOperator<Tree> context) {
    int size = tree.toString().length();
    for (Tree candidate : replacements(tree)) {
      if (candidate.toString().length() < size && fails.test(context.apply(candidate).toString())) {
        return reduce(candidate, context);
      }
    }
    if (tree.children().isEmpty()) {
      return tree;
    }
    // Uses go before the declarations that they need.
    List<Tree> children = new ArrayList<>(tree.children());
    for (int i = children.size() - 1; i >= 0; i--) {
      int index = i;
      UnaryOperator<Tree> inside =
          child -> {
            List<Tree> changed = new ArrayList<>(children);
            changed.set(index, child);
            return context.apply(Tree.of(tree.kind(), changed));
          };
      children.set(index, reduce(children.get(index), inside));
    }
    return Tree.of(tree.kind(), children);
  }

  private static List<Tree> replacements(Tree tree) {
    List<Tree> candidates = new ArrayList<>();
    Grammar.Type type = Grammar.INSTANCE.types().get(tree.kind());
    if (type != null) {
      candidates.add(Tree.text("(" + type.simplest() + ")"));
      collect(tree, tree.kind(), candidates);
    } else if (tree.kind().equals("stmt") || tree.kind().equals("member")) {
      candidates.add(Tree.text(""));
      collect(tree, "block", candidates);
    }
    return candidates;
  }

  /** Adds the outermost pieces of a kind below a tree. */
  private static void collect(Tree tree, String kind, List<Tree> found) {
    for (Tree child : tree.children()) {
      if (child.kind().equals(kind)) {
        found.add(child);
      } else {
        collect(child, kind, found);
      }
    }
  }
}
