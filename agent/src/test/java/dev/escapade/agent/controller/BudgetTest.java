package dev.escapade.agent.controller;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.Log;
import java.io.ByteArrayOutputStream;
import org.junit.jupiter.api.Test;

class BudgetTest {
  private static final long SECOND = 1_000_000_000L;

  private long cpu;
  private long wall;
  private final Ledger ledger = new Ledger(new Log(Log.Level.OFF, new ByteArrayOutputStream()));
  private final Budget budget = new Budget(() -> cpu, () -> wall, ledger);

  @Test
  void aSpentLumpSumComesBackAtThreePerCent() {
    cpu += budget.left() + SECOND;
    assertThat(budget.left()).isEqualTo(-SECOND);

    wall += 50 * SECOND;
    assertThat(budget.left()).isEqualTo(SECOND / 2);
    assertThat(budget.allowsBurst()).isFalse();
    wall += 50 * SECOND;
    assertThat(budget.allowsBurst()).isTrue();
    assertThat(ledger.snapshot().summary().cpuNanos()).isEqualTo(cpu);
  }

  @Test
  void idleTimeCannotBeSavedUpBeyondTheLumpSum() {
    long lump = budget.left();
    wall += 1_000_000 * SECOND;

    assertThat(budget.left()).isEqualTo(lump);
  }
}
