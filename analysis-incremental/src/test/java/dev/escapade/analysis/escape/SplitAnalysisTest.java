package dev.escapade.analysis.escape;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.Samples;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import org.junit.jupiter.api.Test;

class SplitAnalysisTest {
  static class Code {
    static Object shared;
    Object field;

    static int reads(Code code) {
      return code.field == null ? 0 : 1;
    }

    static void leaks(Object value) {
      shared = value;
    }

    static void passesOn(Object value) {
      leaks(value);
    }

    static void sometimesLeaks(Object value, boolean now) {
      if (now) {
        leaks(value);
      }
    }

    static int ping(Code code, int n) {
      return n == 0 ? reads(code) : pong(code, n - 1);
    }

    static int pong(Code code, int n) {
      return ping(code, n);
    }

    static Object either(Object one, Object other, boolean first) {
      return first ? one : other;
    }

    static int virtual(Object value) {
      return value.hashCode();
    }

    final void keep(Object value) {
      field = value;
    }

    static Code make() {
      return new Code();
    }

    static Code makeAndShare() {
      Code code = new Code();
      leaks(code);
      return code;
    }
  }

  private final ClassInfo code = Samples.of(Code.class);
  private final Graphs graphs = new Graphs();
  private final EscapeAnalysis analysis = new EscapeAnalysis(graphs, Claims.NONE);
  private final Summaries summaries = new Summaries(graphs);

  private MethodInfo method(String name) {
    return Samples.method(code, name);
  }

  private EscapeState local(String name, int parameter) {
    Graph graph = graphs.require(method(name));
    return new LocalEscapes(graph).of(graph.parameters().get(parameter)).state();
  }

  private Fate fate(String name, int parameter) {
    return summaries.fate(
        graphs.require(method(name)).entry().terminator(), method(name), parameter);
  }

  @Test
  void theProducerLooksAtOneMethod() {
    assertThat(local("reads", 0)).isEqualTo(EscapeState.BOUND);
    assertThat(local("passesOn", 0)).isEqualTo(EscapeState.MAY);
    assertThat(local("leaks", 0)).isEqualTo(EscapeState.ESCAPE);
    assertThat(local("either", 1)).isEqualTo(EscapeState.RETURNED);
  }

  @Test
  void recursionAloneIsNoEscape() {
    assertThat(local("pong", 0)).isEqualTo(EscapeState.MAY);
    assertThat(analysis.ofParameter(method("pong"), 0)).isNull();
  }

  @Test
  void anEscapeHasItsReasonAndItsChain() {
    Escape escape = analysis.ofParameter(method("passesOn"), 0);
    assertThat(escape.reason()).contains("static field", "shared");
    assertThat(escape.chain())
        .extracting(position -> position.method().name())
        .containsExactly("passesOn", "leaks");
    assertThat(analysis.ofParameter(method("virtual"), 0).reason())
        .contains("hashCode", "overridden");
  }

  @Test
  void resultsAreCachedUntilTheirClassChanges() {
    Escape first = analysis.ofParameter(method("passesOn"), 0);
    assertThat(analysis.ofParameter(method("passesOn"), 0)).isSameAs(first);
    analysis.invalidate(code.key());
    assertThat(analysis.ofParameter(method("passesOn"), 0)).isNotSameAs(first).isEqualTo(first);
  }

  @Test
  void summariesTellAlwaysFromSometimes() {
    assertThat(fate("passesOn", 0)).isInstanceOf(Fate.Escapes.class);
    assertThat(fate("sometimesLeaks", 0)).isInstanceOf(Fate.Spared.class);
    assertThat(fate("keep", 1)).isEqualTo(new Fate.Into(0));
    assertThat(summaries.returnsFresh(method("make"))).isTrue();
    assertThat(summaries.returnsFresh(method("makeAndShare"))).isFalse();
  }
}
