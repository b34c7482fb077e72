package dev.escapade.agent.world;

import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import java.util.zip.ZipEntry;
import org.jspecify.annotations.Nullable;

/**
 * A jar stored uncompressed inside another, as Spring Boot packs libraries. It is read in place,
 * which {@link ZipFile} cannot do. Zip64 archives are not understood.
 */
final class NestedJarSource implements Source {
  private static final int END_SIGNATURE = 0x06054b50;
  private static final int END_SIZE = 22;
  private static final int MAX_COMMENT = 0xFFFF;
  private static final int ENTRY_SIZE = 46;
  private static final int LOCAL_HEADER_SIZE = 30;
  private static final int MAX_BLOCK = 32 << 20;

  private record Entry(long header, boolean deflated, long size) {}

  private final File outer;
  private final String inner;
  private @Nullable RandomAccessFile open;
  private Map<String, Entry> entries = Map.of();

  NestedJarSource(File outer, String inner) {
    this.outer = outer;
    this.inner = inner;
  }

  @Override
  public synchronized byte @Nullable [] read(String name) throws IOException {
    RandomAccessFile file = file();
    Entry entry = entries.get(name + SUFFIX);
    return entry == null ? null : content(file, entry);
  }

  @Override
  public synchronized List<String> names() throws IOException {
    file();
    return Source.classNames(entries.keySet().stream(), "");
  }

  private RandomAccessFile file() throws IOException {
    if (open != null) {
      return open;
    }
    RandomAccessFile file = new RandomAccessFile(outer, "r");
    open = file;
    Entry jar = directory(file, 0, file.length()).get(inner);
    if (jar != null && !jar.deflated) {
      entries = versioned(file, directory(file, start(file, jar), jar.size));
    }
    return file;
  }

  private static Map<String, Entry> versioned(RandomAccessFile file, Map<String, Entry> all)
      throws IOException {
    Entry entry = all.get(JarFile.MANIFEST_NAME);
    byte[] manifest = entry == null ? null : content(file, entry);
    if (manifest == null
        || !Boolean.parseBoolean(
            new Manifest(new ByteArrayInputStream(manifest))
                .getMainAttributes()
                .getValue(Attributes.Name.MULTI_RELEASE))) {
      return all;
    }
    Map<String, Entry> visible = new HashMap<>(all);
    for (int version = 9; version <= Runtime.version().feature(); version++) {
      String prefix = "META-INF/versions/" + version + "/";
      all.forEach(
          (name, versioned) -> {
            if (name.startsWith(prefix)) {
              visible.put(name.substring(prefix.length()), versioned);
            }
          });
    }
    return visible;
  }

  private static Map<String, Entry> directory(RandomAccessFile file, long start, long length)
      throws IOException {
    long tailSize = Math.min(length, END_SIZE + MAX_COMMENT);
    ByteBuffer tail = block(file, start + length - tailSize, tailSize);
    int end = tail.limit() - END_SIZE;
    while (end >= 0 && tail.getInt(end) != END_SIGNATURE) {
      end--;
    }
    if (end < 0) {
      throw new IOException("not a zip archive");
    }
    long size = Integer.toUnsignedLong(tail.getInt(end + 12));
    long position = start + length - tailSize + end - size;
    // Offsets do not count a launch script that stands before the archive.
    long base = position - Integer.toUnsignedLong(tail.getInt(end + 16));
    ByteBuffer list = block(file, position, size);
    Map<String, Entry> entries = new HashMap<>();
    for (int at = 0; at + ENTRY_SIZE <= list.limit(); ) {
      int nameLength = list.getChar(at + 28);
      byte[] name = new byte[nameLength];
      list.get(at + ENTRY_SIZE, name);
      entries.put(
          new String(name, StandardCharsets.UTF_8),
          new Entry(
              base + Integer.toUnsignedLong(list.getInt(at + 42)),
              list.getChar(at + 10) != ZipEntry.STORED,
              Integer.toUnsignedLong(list.getInt(at + 20))));
      at += ENTRY_SIZE + nameLength + list.getChar(at + 30) + list.getChar(at + 32);
    }
    return entries;
  }

  private static long start(RandomAccessFile file, Entry entry) throws IOException {
    ByteBuffer header = block(file, entry.header, LOCAL_HEADER_SIZE);
    return entry.header + LOCAL_HEADER_SIZE + header.getChar(26) + header.getChar(28);
  }

  private static byte @Nullable [] content(RandomAccessFile file, Entry entry) throws IOException {
    byte[] stored = bytes(file, start(file, entry), entry.size);
    if (!entry.deflated) {
      return stored;
    }
    Inflater inflater = new Inflater(true);
    try {
      // Without the zlib wrapper the inflater may ask for one byte beyond the data.
      byte[] padded = Arrays.copyOf(stored, stored.length + 1);
      return Source.drain(new InflaterInputStream(new ByteArrayInputStream(padded), inflater));
    } finally {
      inflater.end();
    }
  }

  private static ByteBuffer block(RandomAccessFile file, long position, long size)
      throws IOException {
    return ByteBuffer.wrap(bytes(file, position, size)).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static byte[] bytes(RandomAccessFile file, long position, long size) throws IOException {
    if (size > MAX_BLOCK) {
      throw new IOException("a block of " + size + " bytes is over the limit of " + MAX_BLOCK);
    }
    byte[] bytes = new byte[(int) size];
    file.seek(position);
    file.readFully(bytes);
    return bytes;
  }

  @Override
  public synchronized void release() throws IOException {
    RandomAccessFile file = open;
    open = null;
    entries = Map.of();
    if (file != null) {
      file.close();
    }
  }
}
