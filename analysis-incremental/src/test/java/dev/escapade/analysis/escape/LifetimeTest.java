package dev.escapade.analysis.escape;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.Samples;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class LifetimeTest {
  static final class Code {
    static Object shared;
    int[] held;

    static int[] make() {
      return new int[2];
    }

    static int[] passOn() {
      return make();
    }

    static int use() {
      return passOn()[0];
    }

    static int above() {
      return use();
    }

    static void publish() {
      shared = passOn();
    }

    static int abovePublish() {
      publish();
      return 0;
    }

    void fill() {
      held = make();
    }

    static int owner() {
      Code code = new Code();
      code.fill();
      return code.held.length;
    }

    static int[] sometimes(boolean keep) {
      int[] made = make();
      if (keep) {
        return made;
      }
      return null;
    }

    static int aboveSometimes() {
      return sometimes(true).length;
    }
  }

  private final ClassInfo code = Samples.of(Code.class);
  private final Graphs graphs = new Graphs();

  /** The frames that are chosen from a stack of these methods, innermost first. */
  private List<String> chosen(String... names) {
    List<Lifetime.Frame> stack = new ArrayList<>();
    for (int i = 0; i < names.length; i++) {
      MethodInfo method = Samples.method(code, names[i]);
      String callee = i == 0 ? null : names[i - 1];
      Node at =
          graphs.require(method).nodes().stream()
              .filter(
                  node ->
                      callee == null
                          ? Declared.allocates(node)
                          : node.isCall() && Declared.member(node).name().equals(callee))
              .findFirst()
              .orElseThrow();
      stack.add(new Lifetime.Frame(method, at.position().line()));
    }
    return new Lifetime(graphs, new Summaries(graphs))
        .frames(stack).stream().map(index -> names[index]).toList();
  }

  @Test
  void aResultIsFollowedToTheFrameThatDropsIt() {
    assertThat(chosen("make", "passOn", "use", "above")).containsExactly("use");
  }

  @Test
  void whatIsPublishedHasNoFrame() {
    assertThat(chosen("make", "passOn", "publish", "abovePublish")).isEmpty();
  }

  @Test
  void whatIsStoredInAnArgumentDiesWithThatArgument() {
    assertThat(chosen("make", "fill", "owner")).containsExactly("owner");
  }

  @Test
  void whatIsReturnedOnlySometimesHasTwoFrames() {
    assertThat(chosen("make", "sometimes", "aboveSometimes"))
        .containsExactly("sometimes", "aboveSometimes");
  }
}
