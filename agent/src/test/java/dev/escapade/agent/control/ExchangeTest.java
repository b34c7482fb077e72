package dev.escapade.agent.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExchangeTest {
  @TempDir Path folder;

  @Test
  void carriesARequestAndItsReplyPrivatelyAndLeavesNoFile() throws IOException {
    Request request = new Request(Request.Action.ATTACH, "include=" + "a.b;".repeat(1000), folder);
    try (Exchange exchange = Exchange.create(folder)) {
      exchange.send(request);
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(exchange.file())))
          .isEqualTo("rw-------");
      assertThat(exchange.receive().text()).contains("did not answer");

      Exchange.answer(
          exchange.file(), received -> new Reply(received.equals(request), "grüß\ndich"));

      assertThat(exchange.receive()).isEqualTo(new Reply(true, "grüß\ndich"));
    }
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void leavesAFileThatHoldsNoRequestAlone() throws IOException {
    Path file = Files.writeString(folder.resolve("notes"), "mine");

    assertThatThrownBy(() -> Exchange.answer(file, request -> new Reply(true, "")))
        .hasMessageContaining("no request");
    assertThat(file).hasContent("mine");
  }
}
