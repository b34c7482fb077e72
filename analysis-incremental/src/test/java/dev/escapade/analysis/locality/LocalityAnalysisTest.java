package dev.escapade.analysis.locality;

import static dev.escapade.analysis.locality.Locality.Verdict.CONFINED;
import static dev.escapade.analysis.locality.Locality.Verdict.SHARED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.Samples;
import dev.escapade.analysis.types.Activity;
import dev.escapade.analysis.types.Budget;
import dev.escapade.analysis.types.Loss;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import samples.Confining;

class LocalityAnalysisTest {
  private static Locality analyse(String main, Budget budget) {
    ClassInfo outer = Samples.of(Confining.class);
    List<ClassInfo> classes =
        Arrays.stream(Confining.class.getNestMembers())
            .map(type -> outer.loader().find(Type.getInternalName(type)))
            .toList();
    return LocalityAnalysis.of(Samples.method(outer, main), classes, 2, budget);
  }

  private static Locality.Allocation site(Locality locality, String method, String type) {
    return locality.sites().stream()
        .filter(site -> site.method().startsWith(method) && site.type().endsWith(type))
        .findFirst()
        .orElseThrow();
  }

  private static List<Loss.Kind> losses(Locality locality) {
    return locality.imprecision().stream().map(Locality.Imprecision::kind).toList();
  }

  @Test
  void contoursKeepApartWhatMeetsInOneMethodAndOneClass() {
    Locality locality = analyse("meet", Budget.PROGRAM);
    assertThat(site(locality, "meet", "Kept").verdict()).isEqualTo(CONFINED);
    assertThat(site(locality, "meet", "Given").reason()).contains("PrintStream.println");
    assertThat(losses(locality)).isEmpty();
  }

  @Test
  void aSpentBudgetOnlyEverMakesMoreShared() {
    Map<Loss.Kind, Budget> budgets =
        Map.of(
            Loss.Kind.METHOD_CONTOURS, new Budget(0, 1, 48, 1_000_000),
            Loss.Kind.OBJECTS, new Budget(1000, 48, 0, 1_000_000),
            Loss.Kind.STEPS, new Budget(1000, 48, 48, 60));
    budgets.forEach(
        (kind, budget) -> {
          Locality locality = analyse("meet", budget);
          assertThat(losses(locality)).contains(kind);
          assertThat(site(locality, "meet", "Kept").verdict()).isEqualTo(SHARED);
          assertThat(site(locality, "meet", "Given").verdict()).isEqualTo(SHARED);
        });
  }

  @Test
  void nativeCodeGetsItsArgumentsAndEveryStaticField() {
    assertThat(site(analyse("publish", Budget.PROGRAM), "publish", "Kept").verdict())
        .isEqualTo(CONFINED);
    Locality locality = analyse("callNative", Budget.PROGRAM);
    assertThat(site(locality, "callNative", "Kept").verdict()).isEqualTo(SHARED);
    assertThat(site(locality, "callNative", "Given").verdict()).isEqualTo(SHARED);
    assertThat(losses(locality)).contains(Loss.Kind.NATIVE);
  }

  @Test
  void theFinalizerIsAnotherThread() {
    assertThat(analyse("dropFinalized", Budget.PROGRAM).sites())
        .hasSize(2)
        .allMatch(site -> site.reason().contains("has a finalizer"));
  }

  @Test
  void aLoopRunsTenTimesAndABranchEveryOtherTime() {
    // One call of the constructor, and 100 or 50 of add, each of one word.
    assertThat(analyse("loopAndBranch", Budget.PROGRAM).sites())
        .extracting(site -> site.activities().get(0).cost())
        .containsExactly(101L, 51L);
  }

  @Test
  void findsVirtualThreadsOnAnyJdk() {
    MethodInfo main =
        Samples.assembled(
            Opcodes.V17,
            code -> {
              code.visitInsn(Opcodes.ACONST_NULL);
              code.visitMethodInsn(
                  Opcodes.INVOKESTATIC,
                  "java/lang/Thread",
                  "startVirtualThread",
                  "(Ljava/lang/Runnable;)Ljava/lang/Thread;",
                  false);
              code.visitInsn(Opcodes.ICONST_0);
              code.visitInsn(Opcodes.IRETURN);
            });
    assertThat(LocalityAnalysis.of(main, List.of(main.owner()), 2, Budget.PROGRAM).activities())
        .filteredOn(activity -> activity.kind() == Activity.Kind.VIRTUAL_THREAD)
        .singleElement()
        .matches(activity -> !activity.many());
  }
}
