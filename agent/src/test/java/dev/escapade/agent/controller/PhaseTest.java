package dev.escapade.agent.controller;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PhaseTest {
  @Test
  void aYoungProgramIsSetBackASecondTimeOnlyForMuchMore() {
    double first = Phase.of(0, false).minShare;

    assertThat(Phase.of(Phase.YOUTH_NANOS - 1, true).minShare).isGreaterThan(first);
    assertThat(Phase.of(Phase.YOUTH_NANOS, true).minShare).isLessThan(first);
  }
}
