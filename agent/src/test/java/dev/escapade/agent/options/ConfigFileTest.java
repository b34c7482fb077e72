package dev.escapade.agent.options;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ConfigFileTest {
  private static final char MARK = 0xFEFF;

  @TempDir Path folder;

  static List<Named<byte[]>> savedForms() throws IOException {
    String text;
    try (InputStream in = ConfigFileTest.class.getResourceAsStream("version-1.conf")) {
      text = new String(in.readAllBytes(), UTF_8);
    }
    return List.of(
        named("as it is", text.getBytes(UTF_8)),
        named("byte-order mark", (MARK + text).getBytes(UTF_8)),
        named("UTF-16", text.getBytes(UTF_16)),
        named("UTF-16LE from Windows", (MARK + text.replace("\n", "\r\n")).getBytes(UTF_16LE)),
        named("UTF-16LE unmarked", text.getBytes(UTF_16LE)),
        named("UTF-16BE unmarked", text.getBytes(UTF_16BE)),
        named("code page in a comment", text.getBytes(ISO_8859_1)),
        named("CR", text.replace('\n', '\r').getBytes(UTF_8)),
        named(
            "letter case",
            text.replace("mode=eager", "Mode=EAGER").replace("locks", "Locks").getBytes(UTF_8)),
        named(
            "spaces",
            text.replace("=", " =\t")
                .replace(";", " ; ")
                .replace("\n", (char) 0xA0 + "\n\n  ")
                .getBytes(UTF_8)),
        named("quotes and comments", text.replaceAll("=(.*)", "=\"$1\"  # why").getBytes(UTF_8)),
        named("property names", text.replace("mode=", "escapade.mode=").getBytes(UTF_8)));
  }

  private Options read(byte[] content) throws Exception {
    return Options.parse("config=" + Files.write(folder.resolve("escapade.conf"), content));
  }

  @ParameterizedTest
  @MethodSource("savedForms")
  void readsAFileHoweverItWasSaved(byte[] content) throws Exception {
    assertThat(read(content))
        .isEqualTo(
            Options.parse(
                "mode=eager,include=com.acme.*;org.example.Main,exclude=com.acme.generated.*,metrics=localhost:9404,"
                    + "jmx=true,guards=strict,disable=locks;inline,report=reports/last run.html,log=info"));
  }

  @Test
  void aBackslashIsItself() throws Exception {
    assertThat(read("plan=C:\\temp\\new".getBytes(UTF_8)).plan().toString())
        .endsWith("C:\\temp\\new");
  }

  @Test
  void whatCannotBeReadIsNamedWithItsLine() {
    assertThatThrownBy(() -> read("\nplan=café".getBytes(ISO_8859_1)))
        .hasMessageContainingAll("line 2", "UTF-8");
    assertThatThrownBy(() -> read("\r\n\r\nmdoe=eager".getBytes(UTF_8)))
        .hasMessageContainingAll("line 3", "'mode'");
    assertThatThrownBy(() -> read("version=2".getBytes(UTF_8)))
        .hasMessageContaining("reads version=1");
    assertThatThrownBy(() -> read("config=other".getBytes(UTF_8)))
        .hasMessageContaining("cannot name another");
    assertThatThrownBy(() -> read(new byte[2 << 20])).hasMessageContaining("1 MiB");
  }
}
