package dev.escapade.agent.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.escapade.reoptimizer.Focus;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PlanFileTest {
  private static final Plan PLAN =
      new Plan(
          List.of(
              new Plan.Method(
                  "com/acme/Cart",
                  "total",
                  "()J",
                  0xFEDCBA9876543210L,
                  List.of(
                      new Plan.Call(
                          "com/acme/Cart.total()J@7",
                          List.of("com/acme/Book", "com/acme/Caf\u00e9"),
                          true,
                          -1),
                      new Plan.Call("com/acme/Cart.total()J@9", List.of(), false, -1)),
                  Map.of()),
              new Plan.Method("com/acme/Odd", "100% of\nit", "()V", 1, List.of(), Map.of())));

  @TempDir Path folder;

  private static String fixture() throws IOException {
    return fixture("version-1");
  }

  private static String fixture(String name) throws IOException {
    try (InputStream in = PlanFileTest.class.getResourceAsStream("/plans/" + name + ".plan")) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  @Test
  void readsAndWritesVersionOne() throws IOException {
    assertThat(PlanFile.parse(fixture())).isEqualTo(PLAN);

    Path file = folder.resolve("new/app.plan");
    PlanFile.write(file, PLAN);
    assertThat(Files.readString(file)).isEqualToNormalizingNewlines(fixture());
    assertThat(PlanFile.read(file)).isEqualTo(PLAN);
  }

  @Test
  void keepsCountsAndSampledSites() throws IOException {
    Plan sampled =
        new Plan(
            List.of(
                new Plan.Method(
                    "com/acme/Cart",
                    "total",
                    "()J",
                    1,
                    List.of(
                        new Plan.Call(
                            "com/acme/Cart.total()J@7!", List.of("java/lang/String"), true, 4000)),
                    Map.of(new Focus.Site("com.acme.Cart", "total", 12, "com.acme.Sum"), 0.25))));
    String text = fixture("version-1-sampled");
    assertThat(PlanFile.parse(text)).isEqualTo(sampled);
    assertThat(PlanFile.format(sampled)).isEqualToNormalizingNewlines(text);
  }

  @Test
  void survivesAnEditorsLineEndsAndByteOrderMark() throws IOException {
    assertThat(PlanFile.parse("\uFEFF" + fixture().replace("\n", "\r\n"))).isEqualTo(PLAN);
  }

  @Test
  void rejectsEveryTruncationAndChangedCharacter() throws IOException {
    String text = fixture().strip();
    for (int i = 0; i < text.length(); i++) {
      String cut = text.substring(0, i);
      String changed = cut + '?' + text.substring(i + 1);
      assertThatThrownBy(() -> PlanFile.parse(cut)).isInstanceOf(IOException.class);
      assertThatThrownBy(() -> PlanFile.parse(changed)).isInstanceOf(IOException.class);
    }
  }

  @Test
  void tellsFilesThatMustNotBeOverwritten() throws IOException {
    Path large = Files.write(folder.resolve("large"), new byte[PlanFile.MAX_BYTES + 1]);

    assertThatThrownBy(() -> PlanFile.parse("<project/>"))
        .isInstanceOf(PlanFile.ForeignFileException.class);
    assertThatThrownBy(() -> PlanFile.parse("escapade-plan 2\n"))
        .isInstanceOf(PlanFile.ForeignFileException.class)
        .hasMessageContaining("version");
    assertThatThrownBy(() -> PlanFile.read(large)).hasMessageContaining("8 MB");
    assertThatThrownBy(() -> PlanFile.read(folder)).hasMessageContaining("not a file");
  }
}
