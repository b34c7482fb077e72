package dev.escapade.analysis.ir;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.Samples;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

class SsaBuilderTest {
  private static Graph build(int version, Consumer<MethodVisitor> code) {
    Graph graph = SsaBuilder.build(Samples.assembled(version, code));
    Checker.check(graph);
    return graph;
  }

  private static void twoEntryLoop(MethodVisitor code) {
    Label first = new Label();
    Label second = new Label();
    code.visitVarInsn(Opcodes.ILOAD, 0);
    code.visitJumpInsn(Opcodes.IFEQ, second);
    code.visitLabel(first);
    code.visitIincInsn(0, 2);
    code.visitLabel(second);
    code.visitIincInsn(0, -3);
    code.visitVarInsn(Opcodes.ILOAD, 0);
    code.visitJumpInsn(Opcodes.IFGT, first);
    code.visitVarInsn(Opcodes.ILOAD, 0);
    code.visitInsn(Opcodes.IRETURN);
  }

  @Test
  void anIrreducibleLoopGetsAPhiAtEachEntry() {
    for (int version : new int[] {45, 49, 69}) {
      Graph graph = build(version, SsaBuilderTest::twoEntryLoop);
      assertThat(graph.nodes()).filteredOn(Node::isPhi).hasSize(2);
      assertThat(Loop.all(graph)).isEmpty();
    }
  }

  @Test
  void refusesANewerVersion() {
    assertThatThrownBy(() -> build(70, SsaBuilderTest::twoEntryLoop))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining("version 70");
  }

  @Test
  void refusesSubroutines() {
    Consumer<MethodVisitor> code =
        method -> {
          Label subroutine = new Label();
          method.visitJumpInsn(Opcodes.JSR, subroutine);
          method.visitVarInsn(Opcodes.ILOAD, 0);
          method.visitInsn(Opcodes.IRETURN);
          method.visitLabel(subroutine);
          method.visitVarInsn(Opcodes.ASTORE, 1);
          method.visitVarInsn(Opcodes.RET, 1);
        };
    assertThatThrownBy(() -> build(48, code))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining("jsr");
  }

  @Test
  void refusesALockThatIsNeverReleased() {
    Consumer<MethodVisitor> code =
        method -> {
          method.visitLdcInsn("lock");
          method.visitInsn(Opcodes.MONITORENTER);
          method.visitVarInsn(Opcodes.ILOAD, 0);
          method.visitInsn(Opcodes.IRETURN);
        };
    assertThatThrownBy(() -> build(52, code))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining("monitors");
  }

  static int guarded(int[] values) {
    int result = 1;
    try {
      result = values[0];
      result /= values[1];
    } catch (ArithmeticException e) {
      return result;
    }
    return -result;
  }

  @Test
  void eachCoveredInstructionHasItsOwnExceptionEdge() {
    Graph graph = SsaBuilder.build(Samples.method(Samples.of(SsaBuilderTest.class), "guarded"));
    Checker.check(graph);
    assertThat(graph.blocks()).filteredOn(Block::isLanding).hasSize(3);
    assertThat(Printer.print(graph))
        .contains(
            "idiv",
            "Catch",
            "InstanceOf[java.lang.ArithmeticException]",
            "SsaBuilderTest.guarded:");
  }

  @Test
  void theCheckerFindsAUseAheadOfItsDefinition() {
    Graph graph = build(52, SsaBuilderTest::twoEntryLoop);
    Node late =
        graph.nodes().stream()
            .filter(node -> node.op() instanceof Op.Arith)
            .findFirst()
            .orElseThrow();
    graph.entry().terminator().inputs().set(0, late);
    assertThatThrownBy(() -> Checker.check(graph))
        .hasMessageContaining("is not dominated by " + late);
  }
}
