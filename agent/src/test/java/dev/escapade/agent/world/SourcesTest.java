package dev.escapade.agent.world;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SourcesTest {
  private static final String MANIFEST = "META-INF/MANIFEST.MF";

  @TempDir Path folder;
  private final Sources sources = new Sources();

  @org.junit.jupiter.api.AfterEach
  void closeFiles() {
    sources.release();
  }

  private static byte[] text(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  /** Jars inside the archive are stored, and all else is deflated. */
  private static byte[] zip(Map<String, byte[]> files) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream out = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        ZipEntry entry = new ZipEntry(file.getKey());
        if (file.getKey().endsWith(".jar")) {
          CRC32 crc = new CRC32();
          crc.update(file.getValue());
          entry.setMethod(ZipEntry.STORED);
          entry.setSize(file.getValue().length);
          entry.setCrc(crc.getValue());
        }
        out.putNextEntry(entry);
        out.write(file.getValue());
      }
    }
    return bytes.toByteArray();
  }

  private static byte[] multiRelease() throws IOException {
    return zip(
        Map.of(
            MANIFEST,
            text("Multi-Release: true\n"),
            "lib/A.class",
            text("old"),
            "META-INF/versions/11/lib/A.class",
            text("current"),
            "META-INF/versions/999/lib/A.class",
            text("future")));
  }

  private String read(String name) {
    Sources.Found found = sources.read(name);
    return found == null ? null : new String(found.bytes, StandardCharsets.UTF_8);
  }

  /** A URL whose handler, like an application's own, must not be called. */
  private static URL url(String protocol, String file) throws IOException {
    return new URL(
        protocol,
        "",
        -1,
        file,
        new java.net.URLStreamHandler() {
          @Override
          protected java.net.URLConnection openConnection(URL url) {
            throw new AssertionError("opened");
          }

          @Override
          protected String toExternalForm(URL url) {
            throw new AssertionError("printed");
          }
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"file:%s!/%s!/", "nested:%s/!%s!/"})
  void readsASpringBootJarBehindALaunchScript(String form) throws IOException {
    Path jar = folder.resolve("my app+1.jar");
    Files.write(jar, text("#!/bin/sh\nexit 0\n"));
    Files.write(
        jar,
        zip(
            Map.of(
                "BOOT-INF/classes/app/Main.class",
                text("main"),
                "BOOT-INF/lib/lib.jar",
                multiRelease())),
        java.nio.file.StandardOpenOption.APPEND);
    sources.addUrl(url("jar", form.formatted(jar.toUri().getRawPath(), "BOOT-INF/classes/")), "");
    sources.addUrl(
        url("jar", form.formatted(jar.toUri().getRawPath(), "BOOT-INF/lib/lib.jar")), "");

    assertThat(read("app/Main")).isEqualTo("main");
    assertThat(read("lib/A")).isEqualTo("current");
    assertThat(read("lib/B")).isNull();

    sources.release();
    List<String> all = new ArrayList<>();
    sources.scan(new HashSet<>(), bytes -> all.add(new String(bytes, StandardCharsets.UTF_8)));
    assertThat(all).containsExactly("main", "current");
  }

  @Test
  void followsAManifestsClassPathInOrderAndThroughCycles() throws IOException {
    Files.write(folder.resolve("multi release.jar"), multiRelease());
    Files.write(
        Files.createDirectories(folder.resolve("classes/lib")).resolve("A.class"), text("hidden"));
    Files.write(folder.resolve("classes/lib/B.class"), text("b"));
    Path jar =
        Files.write(
            folder.resolve("main.jar"),
            zip(
                Map.of(
                    MANIFEST,
                    text(
                        "Class-Path: main.jar ./main.jar gone.jar multi%20release.jar classes/\n"))));
    sources.addFile(jar.toFile(), "");

    assertThat(read("lib/A")).isEqualTo("current");
    assertThat(read("lib/B")).isEqualTo("b");
  }

  @Test
  void damagedAndRemoteSourcesPredictNothing() throws IOException {
    Path damaged = Files.write(folder.resolve("damaged.jar"), text("no archive"));
    Path outer =
        Files.write(
            folder.resolve("outer.jar"),
            zip(Map.of("inner.jar", Arrays.copyOf(multiRelease(), 200))));
    sources.addFile(damaged.toFile(), "");
    sources.addUrl(url("jar", "file:" + outer + "!/inner.jar!/"), "");
    sources.addUrl(url("custom", "/lib.jar"), "");

    assertThat(read("lib/A")).isNull();
  }
}
