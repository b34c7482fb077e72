package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Chooses the values that become views, and reports what becomes of each substring. */
final class ViewChoice {
  private static final int CONVERSION_SIZE = 3;

  private final Attempt attempt;
  private final Survey survey;
  private final Map<Node, Boolean> spared = new HashMap<>();
  private final Set<Node> chosen = new LinkedHashSet<>();

  ViewChoice(Attempt attempt, Survey survey) {
    this.attempt = attempt;
    this.survey = survey;
  }

  /** Grows a bubble from each site that gains, innermost loops first, while there is room. */
  Set<Node> choose(List<Node> sites) {
    // Views have an allowance of their own, so that inlining cannot starve them.
    int size = attempt.graph().size() - attempt.growth();
    List<Node> byDepth = new ArrayList<>(sites);
    byDepth.sort(Comparator.comparingInt(site -> -survey.loopDepth(site.block())));
    for (Node site : byDepth) {
      if (!chosen.contains(site) && isSpared(site)) {
        Set<Node> more = grow(site, this::joins);
        more.removeAll(chosen);
        int growth = more.stream().mapToInt(this::size).sum();
        if (size + growth <= attempt.budget(survey.loopDepth(site.block()) > 0)) {
          size += growth;
          chosen.addAll(more);
        }
      }
    }
    sites.forEach(this::report);
    return chosen;
  }

  private Set<Node> grow(Node site, Predicate<Survey.Use> follows) {
    Set<Node> values = new LinkedHashSet<>(List.of(site));
    Deque<Node> work = new ArrayDeque<>(values);
    while (!work.isEmpty()) {
      for (Survey.Use use : survey.uses(work.remove())) {
        if (follows.test(use) && values.add(use.user())) {
          work.add(use.user());
        }
      }
    }
    return values;
  }

  private int size(Node value) {
    TextCall own = TextCall.of(value);
    int size = own == null ? value.inputs().size() : own.size();
    for (Survey.Use use : survey.uses(value)) {
      TextCall call = served(use);
      size += converts(use) ? CONVERSION_SIZE : call == null || call.slices() ? 0 : call.size();
    }
    return size;
  }

  private void report(Node site) {
    Survey.Use conversion =
        grow(site, use -> renames(use) && joins(use)).stream()
            .flatMap(name -> survey.uses(name).stream())
            .filter(use -> converts(use) && !survey.isCold(use.point().block()))
            .findFirst()
            .orElse(null);
    Escape why = conversion == null ? null : explain(conversion);
    if (chosen.contains(site) && isSpared(site)) {
      attempt.removed(site, why);
    } else if (why != null && !isSpared(site)) {
      attempt.giveUp(site, why);
    } else {
      attempt.giveUp(site, Escape.at(site, "a view would cost more than it saves"));
    }
  }

  private Escape explain(Survey.Use use) {
    return use.user().isPhi()
        ? Escape.at(use.point(), "it merges with a value that has to be a real object")
        : attempt.explain(use.user(), use.input());
  }

  private static boolean renames(Survey.Use use) {
    return use.user().isPhi() || TextCall.of(use.user()) == TextCall.SELF;
  }

  /** Whether a view at this use makes the user a view too. */
  private boolean joins(Survey.Use use) {
    TextCall call = served(use);
    return (use.user().isPhi() || (call != null && call.slices()))
        && survey.admitsLabel(use.user())
        && (!renames(use) || isSpared(use.user()));
  }

  private boolean converts(Survey.Use use) {
    TextCall call = served(use);
    if (use.user().isPhi() || (call != null && call.slices())) {
      return !joins(use);
    }
    return call == null && !ignoresText(use) && !(use.user().op() instanceof Op.If);
  }

  /** Whether a use does the same to all strings, so that the view's source can take its place. */
  static boolean ignoresText(Survey.Use use) {
    Op op = use.user().op();
    return op instanceof Op.NullCheck
        || op instanceof Op.CheckCast
        || op instanceof Op.InstanceOf
        || op instanceof Synthetic.IsExact
        || op instanceof Synthetic.Probe
        || (op instanceof Op.If && use.user().input(1 - use.input()).isNull());
  }

  /** The call at a use, if it is better made on a view than on a converted string. */
  @Nullable TextCall served(Survey.Use use) {
    Node user = use.user();
    TextCall call = TextCall.of(user);
    if (call == null || !call.takesView(use.input()) || survey.isCold(user.block())) {
      return null;
    }
    boolean serves =
        switch (call) {
          case EQUALS -> use.input() == 0 || namesString(user) || survey.isString(user.input(0));
          case INDEX_OF ->
              user.input(1).kind() == Kind.INT || (!mayBeView(user.input(1)) && isText(user));
          // A real string remembers its hash code.
          case HASH_CODE -> !isRepeated(user.input(0), user);
          // The JIT turns a chain on a new builder into one exact allocation, if all take strings.
          case APPEND -> !isChain(user);
          default -> true;
        };
    return serves ? call : null;
  }

  private static boolean namesString(Node call) {
    return ((Op.Invoke) call.op()).member().owner().equals(Code.STRING);
  }

  private boolean isText(Node search) {
    return !((Op.Invoke) search.op()).member().name().equals("contains")
        || survey.isString(search.input(1));
  }

  private static boolean mayBeView(Node value) {
    TextCall call = TextCall.of(value);
    return value.isPhi() || (call != null && call.slices());
  }

  private boolean isChain(Node append) {
    Node builder = append.input(0);
    while (builder.op() instanceof Op.Invoke call && call.member().is(Code.BUILDER, "append")) {
      builder = builder.input(0);
    }
    return builder.op() instanceof Op.Construct && survey.uses(builder).size() == 1;
  }

  private boolean isRepeated(Node value, Node point) {
    return survey.loopDepth(point.block()) > survey.loopDepth(value.block());
  }

  /** Whether a view would die unconverted on some ordinary path where the string costs memory. */
  private boolean isSpared(Node value) {
    Boolean known = spared.putIfAbsent(value, true);
    if (known == null) {
      known = !survey.isCold(value.block()) && survey.admitsLabel(value) && findSpared(value);
      spared.put(value, known);
    }
    return known;
  }

  private boolean findSpared(Node value) {
    Set<Block> seen = new HashSet<>();
    for (Survey.Use use : survey.uses(value)) {
      if (!survey.isCold(use.point().block()) && converts(use)) {
        if (isRepeated(value, use.point())) {
          return false;
        }
        seen.add(use.point().block());
      }
    }
    Deque<Block> work = new ArrayDeque<>();
    if (seen.add(value.block())) {
      work.add(value.block());
    }
    while (!work.isEmpty()) {
      Block block = work.remove();
      if (block.terminator().op() instanceof Op.Return) {
        return true;
      }
      for (int edge = 0; edge < block.successors().size(); edge++) {
        Block next = block.successor(edge);
        if (survey.isCold(next) || isEmptyOn(block.terminator(), edge, value)) {
          continue;
        }
        if (!survey.isLive(value, next)) {
          return true;
        } else if (seen.add(next)) {
          work.add(next);
        }
      }
    }
    return false;
  }

  /** Whether an edge is taken only if the value is null or empty, and so costs nothing. */
  private static boolean isEmptyOn(Node end, int edge, Node value) {
    if (!(end.op() instanceof Op.If test)) {
      return false;
    }
    Condition condition = edge == 0 ? test.condition() : test.condition().negated();
    Node left = end.input(0);
    if (left.equals(value)) {
      return end.input(1).isNull() && condition == Condition.EQ;
    }
    TextCall call = TextCall.of(left);
    return call != null
        && left.input(0).equals(value)
        && Objects.equals(end.input(1).intValue(), 0)
        && (call == TextCall.IS_EMPTY
            ? condition == Condition.NE
            : call == TextCall.LENGTH && (condition == Condition.EQ || condition == Condition.LE));
  }
}
