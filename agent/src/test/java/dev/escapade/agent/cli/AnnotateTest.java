package dev.escapade.agent.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.explain.Shop;

class AnnotateTest {
  private static final String SHOP = "programs/explain/Shop.class";

  @TempDir Path work;

  private static Map<String, byte[]> entries(Path jar) throws IOException {
    Map<String, byte[]> entries = new LinkedHashMap<>();
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        entries.put(
            entry.getName() + " " + entry.getMethod() + " " + entry.getTime(),
            zip.getInputStream(entry).readAllBytes());
      }
    }
    return entries;
  }

  @Test
  void keepsEveryOtherEntryAndIsReproducibleAndIdempotent() throws IOException {
    Map<String, byte[]> files = Cli.filesOf(Shop.class);
    files.put("META-INF/versions/17/" + SHOP, files.get(SHOP));
    files.put("empty/", new byte[0]);
    files.put("notes.txt", new byte[] {1, 2, 3});
    Path in = Cli.jar(work.resolve("in.jar"), files);
    Path out = work.resolve("new/out.jar");

    assertThat(Cli.run("annotate", in, "-o", out).ok().out()).contains("Annotated 3 of 3 classes");
    assertThat(Cli.run("verify", out).ok().out()).contains("3 verified, 0 rejected");
    assertThat(entries(out).keySet()).containsExactlyElementsOf(entries(in).keySet());
    assertThat(entries(out).values()).contains(new byte[] {1, 2, 3});
    Cli.run("annotate", out, "-o", work.resolve("twice.jar")).ok();
    assertThat(work.resolve("twice.jar")).hasSameBinaryContentAs(out);
    Cli.run("annotate", in, "-o", in).ok();
    assertThat(in).hasSameBinaryContentAs(out);
  }

  @Test
  void annotatesASpringBootJarAndItsUnsignedLibraries() throws IOException {
    Map<String, byte[]> library = Cli.filesOf(Shop.class);
    Map<String, byte[]> files =
        new TreeMap<>(Map.of("BOOT-INF/classes/" + SHOP, library.remove(SHOP)));
    files.put(
        "BOOT-INF/lib/price.jar", Files.readAllBytes(Cli.jar(work.resolve("price.jar"), library)));
    library.put("META-INF/A.SF", new byte[1]);
    files.put(
        "BOOT-INF/lib/signed.jar",
        Files.readAllBytes(Cli.jar(work.resolve("signed.jar"), library)));
    Path in = Cli.jar(work.resolve("boot.jar"), files);
    Files.writeString(in, "#!/bin/sh\n" + Files.readString(in, ISO_8859_1), ISO_8859_1);
    Path out = work.resolve("out.jar");

    assertThat(Cli.run("annotate", in, "-o", out).ok().err()).contains("signed.jar: it is signed");
    assertThat(Files.readString(out, ISO_8859_1)).startsWith("#!/bin/sh\nPK");
    assertThat(entries(out).keySet()).containsExactlyElementsOf(entries(in).keySet());
    assertThat(entries(out).values()).contains(files.get("BOOT-INF/lib/signed.jar"));
    assertThat(Cli.run("verify", out).ok().out())
        .contains("2 verified, 0 rejected, 1 not annotated");
  }

  @Test
  void annotatesFoldersInPlaceOrAsACopy() throws IOException {
    Map<String, byte[]> files = Cli.filesOf(Shop.class);
    files.put("a/notes.txt", new byte[] {1});
    Path in = Cli.folder(work.resolve("in"), files);
    Path out = work.resolve("out");
    Cli.run("annotate", in, "-o", out).ok();
    Cli.run("annotate", in, "-o", out).ok();
    assertThat(in.resolve(SHOP)).hasBinaryContent(files.get(SHOP));
    assertThat(out.resolve("a/notes.txt")).hasBinaryContent(new byte[] {1});
    Cli.run("annotate", in, "-o", in).ok();
    assertThat(in.resolve(SHOP)).hasSameBinaryContentAs(out.resolve(SHOP));
    assertThat(in.toFile().list()).containsExactlyInAnyOrder("a", "programs");
    assertThat(Cli.run("annotate", in, "-o", in.resolve("a")).err()).contains("inside the input");
  }

  @Test
  void verifyNamesADamagedAnnotation() throws IOException {
    Path classes = Cli.folder(work.resolve("classes"), Cli.filesOf(Shop.class));
    Cli.run("annotate", classes, "-o", classes).ok();
    byte[] bytes = Files.readAllBytes(classes.resolve(SHOP));
    bytes[bytes.length - 2] ^= 4;
    Files.write(classes.resolve(SHOP), bytes);
    Child.Result result = Cli.run("verify", classes, "--json");
    assertThat(result.exit()).isEqualTo(1);
    assertThat(Child.json(result.out()).get("rejected").findValuesAsText("file"))
        .containsExactly(SHOP);
  }

  @Test
  void refusesBadArchivesAndOverwritesNothing() throws IOException {
    assertRefused(with("META-INF/ACME.SF", new byte[1]), "is signed");
    assertRefused(with("../outside.txt", new byte[1]), "leaves its folder");
    assertRefused(with("/absolute.txt", new byte[1]), "leaves its folder");
    assertRefused(with("Huge.class", new byte[17 << 20]), "too large");
    assertRefused(with("z/Broken.class", new byte[9]), "z/Broken.class is not a class file");
    Path jar = with("text", "content".getBytes(ISO_8859_1));
    String whole = Files.readString(jar, ISO_8859_1);
    assertRefused(
        Files.writeString(jar, whole.replace("content", "CONTENT"), ISO_8859_1),
        "does not match its checksum");
    assertRefused(
        Files.writeString(jar, whole.substring(0, 500), ISO_8859_1), "damaged or not a jar");
    assertRefused(work.resolve("missing.jar"), "does not exist");
  }

  private Path with(String name, byte[] content) throws IOException {
    Map<String, byte[]> files = Cli.filesOf(Shop.class);
    files.put(name, content);
    return Cli.jar(work.resolve("bad.jar"), files);
  }

  private void assertRefused(Path jar, String cause) throws IOException {
    Path out = Files.writeString(work.resolve("out.jar"), "precious");
    Child.Result result = Cli.run("annotate", jar, "-o", out);
    assertThat(result.exit()).isEqualTo(1);
    assertThat(result.err()).contains(cause);
    assertThat(out).hasContent("precious");
    assertThat(work.toFile().list()).containsExactlyInAnyOrder("bad.jar", "out.jar");
  }
}
