package dev.escapade.analysis.archive;

import dev.escapade.analysis.world.PathLoader;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** A zip file whose directory has been checked, and whose entries are checked as they are read. */
final class Archive implements Closeable {
  static final int MAX_ENTRIES = 500_000;
  static final long MAX_ENTRY_BYTES = 1L << 30;
  static final long MAX_TOTAL_BYTES = 4L << 30;

  private static final Pattern SIGNATURE = Pattern.compile("(?i)META-INF/[^/]+\\.SF");
  private static final Pattern LEAVES =
      Pattern.compile("^([/\\\\]|[A-Za-z]:)|(^|[/\\\\])\\.\\.($|[/\\\\])");
  private static final Pattern LIBRARY =
      Pattern.compile("(BOOT|WEB)-INF/lib(-provided)?/[^/]+\\.jar");

  private final String label;
  private final ZipFile zip;
  private final List<ZipEntry> entries = new ArrayList<>();

  /** Opens a file, which messages call {@code label}. */
  Archive(Path file, String label) throws IOException {
    this.label = label;
    if (!Files.isRegularFile(file)) {
      throw new IOException(
          label + (Files.exists(file) ? " is neither a jar nor a folder" : " does not exist"));
    }
    try {
      zip = new ZipFile(file.toFile());
    } catch (IOException e) {
      throw new IOException(label + " is damaged or not a jar: " + e.getMessage(), e);
    }
    try {
      list();
    } catch (IOException | IllegalArgumentException e) {
      zip.close();
      throw e instanceof IOException known
          ? known
          : new IOException(label + " is damaged: " + e.getMessage(), e);
    }
  }

  private void list() throws IOException {
    if (zip.size() > MAX_ENTRIES) {
      throw new IOException(label + " is too large: it has more than " + MAX_ENTRIES + " entries");
    }
    Set<String> names = new HashSet<>();
    long total = 0;
    for (ZipEntry entry : Collections.list(zip.entries())) {
      String name = entry.getName();
      long limit = name.endsWith(".class") ? PathLoader.MAX_CLASS_BYTES : MAX_ENTRY_BYTES;
      total += entry.getSize();
      if (LEAVES.matcher(name).find()) {
        throw new IOException(label + " has an entry that leaves its folder: " + name);
      } else if (entry.getSize() > limit) {
        throw new IOException(
            label + " is too large: " + name + " has more than " + (limit >> 20) + " MB");
      } else if (total > MAX_TOTAL_BYTES) {
        throw new IOException(
            label + " is too large: it unpacks to more than " + (MAX_TOTAL_BYTES >> 30) + " GB");
      } else if (names.add(name)) {
        entries.add(entry);
      } else if (!entry.isDirectory()) {
        throw new IOException(label + " is damaged: it has two entries named " + name);
      }
    }
  }

  String label() {
    return label;
  }

  List<ZipEntry> entries() {
    return entries;
  }

  @Nullable String comment() {
    return zip.getComment();
  }

  boolean isSigned() {
    return entries.stream().anyMatch(entry -> isSignature(entry.getName()));
  }

  static boolean isSignature(String name) {
    return SIGNATURE.matcher(name).matches();
  }

  /** Whether an entry is a library of a Spring Boot jar or a war. */
  static boolean isLibrary(String name) {
    return LIBRARY.matcher(name).matches();
  }

  byte[] read(ZipEntry entry) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    copy(entry, out);
    return out.toByteArray();
  }

  void extract(ZipEntry entry, Path file) throws IOException {
    try (OutputStream out = Files.newOutputStream(file)) {
      copy(entry, out);
    }
  }

  /** Copies an entry, and stops as soon as it is longer than the directory says. */
  void copy(ZipEntry entry, OutputStream out) throws IOException {
    CRC32 crc = new CRC32();
    byte[] buffer = new byte[8192];
    long size = 0;
    try (InputStream in = zip.getInputStream(entry)) {
      for (int count = in.read(buffer);
          count >= 0 && size <= entry.getSize();
          count = in.read(buffer)) {
        size += count;
        crc.update(buffer, 0, count);
        out.write(buffer, 0, count);
      }
    } catch (ZipException | java.io.EOFException e) {
      throw new IOException(label + " is damaged at " + entry.getName() + ": " + e.getMessage(), e);
    }
    if (size != entry.getSize() || crc.getValue() != entry.getCrc()) {
      throw new IOException(
          label + " is damaged: " + entry.getName() + " does not match its checksum");
    }
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }
}
