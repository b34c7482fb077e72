package dev.escapade.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import org.junit.jupiter.api.Test;

class LogTest {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final Log log = new Log(Log.Level.WARN, out);

  @Test
  void writesOneLineForEachMessageAtItsLevel() {
    log.info("hidden");
    log.warn("two\nlines");

    assertThat(out.toString(UTF_8).lines()).containsExactly("[escapade] warn: two?lines");
  }

  @Test
  void doesNotRepeatItself() {
    for (int i = 0; i < 3; i++) {
      log.warnOnce("key", "warning " + i);
      log.failure("method " + i, new IllegalStateException());
    }

    assertThat(out.toString(UTF_8))
        .hasLineCount(2)
        .contains("warning 0", "method 0: java.lang.IllegalStateException");
  }
}
