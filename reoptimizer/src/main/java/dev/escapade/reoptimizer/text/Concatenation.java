package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An expression {@code s + ...}, as either of javac's translations.
 *
 * @param head the use of {@code s}, where the empty string would only shorten the result
 * @param result the node that yields the new string
 */
record Concatenation(Survey.Use head, Node result) {
  private static final String FIRST_IS_STRING = "(Ljava/lang/String;";

  /** A quick test that every {@code result} passes. */
  static boolean mayEndAt(Node node) {
    return node.op() instanceof Op.Dynamic site
        ? site.bootstrap().getOwner().equals("java/lang/invoke/StringConcatFactory")
        : calls(node, "toString");
  }

  /** The concatenation that starts with the value at this use, or null. */
  static @Nullable Concatenation from(Survey.Use use, Survey survey) {
    Node user = use.user();
    if (user.op() instanceof Op.Dynamic site) {
      boolean leads =
          site.bootstrap().getName().equals("makeConcat")
              || (!site.arguments().isEmpty()
                  && site.arguments().get(0) instanceof String recipe
                  && recipe.startsWith("\u0001"));
      return mayEndAt(user)
              && leads
              && use.input() == 0
              && site.descriptor().startsWith(FIRST_IS_STRING)
              && Survey.isDeclaredString(user)
          ? new Concatenation(use, user)
          : null;
    }
    boolean starts =
        calls(user, "append")
            && use.input() == 1
            && ((Op.Invoke) user.op()).member().descriptor().startsWith(FIRST_IS_STRING + ")")
            && user.input(0).op() instanceof Op.Construct made
            && made.constructor().descriptor().equals("()V")
            && next(user.input(0), survey) != null;
    Node link = starts ? user : null;
    while (link != null && calls(link, "append")) {
      link = next(link, survey);
    }
    return link != null && calls(link, "toString") ? new Concatenation(use, link) : null;
  }

  private static boolean calls(Node node, String method) {
    return node.op() instanceof Op.Invoke call
        && call.isVirtual()
        && call.member().is(Code.BUILDER, method);
  }

  /** The one call that is made on a builder, if nothing else sees it and the call cannot repeat. */
  private static @Nullable Node next(Node builder, Survey survey) {
    List<Survey.Use> uses = survey.uses(builder);
    if (uses.size() != 1 || uses.get(0).input() != 0) {
      return null;
    }
    Node user = uses.get(0).user();
    Set<Block> seen = new HashSet<>(List.of(builder.block()));
    Deque<Block> work = new ArrayDeque<>(List.of(user.block()));
    while (!work.isEmpty() && !user.block().equals(builder.block())) {
      for (Block earlier : work.remove().predecessors()) {
        if (earlier.equals(user.block())) {
          return null;
        } else if (seen.add(earlier)) {
          work.add(earlier);
        }
      }
    }
    return user;
  }
}
