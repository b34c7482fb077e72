package dev.escapade.analysis.archive;

import dev.escapade.analysis.world.PathLoader;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Visits or edits each class file of a jar or folder, those of all releases and of a Spring Boot
 * jar's libraries too. Nothing is written to the output until all of the input has been read.
 */
public final class ClassFiles {
  private static final int MAX_SCRIPT_BYTES = 1 << 20;

  private final Editor editor;
  private final Scratch scratch;

  /** What is done to class files. */
  public interface Editor {
    /** The new content, which may be the old; {@code name} says where the file is. */
    byte[] edit(String name, byte[] bytes) throws IOException;

    /** Says that a library stays as it is, since a change would break its signature. */
    default void skippedSigned(String name) {}
  }

  private ClassFiles(Editor editor, Scratch scratch) {
    this.editor = editor;
    this.scratch = scratch;
  }

  /** Shows each class file to an editor, whose results are dropped. */
  public static void read(Path in, Editor reader) throws IOException {
    try (Scratch scratch = Scratch.temporary()) {
      ClassFiles files = new ClassFiles(reader, scratch);
      if (!Files.isDirectory(in)) {
        files.readJar(in, in.toString(), "");
        return;
      }
      for (Path file : list(in)) {
        String name = nameOf(in, file);
        if (name.endsWith(".class") && Files.isRegularFile(file)) {
          reader.edit(name, readClass(file));
        } else if (Archive.isLibrary(name)) {
          files.readJar(file, file.toString(), name + "!/");
        }
      }
    }
  }

  /** Writes an edited copy, of the same sort as the input. Both may be the same file or folder. */
  public static void edit(Path in, Path out, Editor editor) throws IOException {
    boolean folder = Files.isDirectory(in);
    if (!Files.exists(in)) {
      throw new IOException(in + " does not exist");
    } else if (Files.exists(out)
        && (folder ? !Files.isDirectory(out) : !Files.isRegularFile(out))) {
      throw new IOException(
          out
              + (folder
                  ? " is not a folder, but the input is"
                  : " is not a file, but the input is a jar"));
    }
    Path source = in.toRealPath();
    Path target = real(out.toAbsolutePath().normalize());
    if (folder && target.startsWith(source) && !target.equals(source)) {
      throw new IOException(out + " is inside the input");
    }
    // Only a folder itself need be writable, not its parent.
    try (Scratch scratch =
        Scratch.beside(Files.isDirectory(target) ? target.resolve("any") : target)) {
      ClassFiles files = new ClassFiles(editor, scratch);
      Path staged = scratch.folder().resolve("output");
      if (folder) {
        files.editFolder(source, staged, target);
      } else {
        files.editJar(source, in.toString(), "", staged);
        replace(source, staged, target);
      }
    }
  }

  private static Path real(Path path) throws IOException {
    Path parent = path.getParent();
    return Files.exists(path) || parent == null
        ? path.toRealPath()
        : real(parent).resolve(parent.relativize(path));
  }

  private static List<Path> list(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      List<Path> all = files.limit(Archive.MAX_ENTRIES + 1L).sorted().toList();
      if (all.size() > Archive.MAX_ENTRIES) {
        throw new IOException(
            folder + " is too large: it has more than " + Archive.MAX_ENTRIES + " files");
      }
      return all;
    } catch (UncheckedIOException e) {
      throw new IOException("cannot list " + folder + ": " + e.getCause(), e);
    }
  }

  private static String nameOf(Path folder, Path file) {
    return folder.relativize(file).toString().replace(File.separatorChar, '/');
  }

  private static byte[] readClass(Path file) throws IOException {
    if (Files.size(file) > PathLoader.MAX_CLASS_BYTES) {
      throw new IOException(
          file + " is too large: it has more than " + (PathLoader.MAX_CLASS_BYTES >> 20) + " MB");
    }
    return Files.readAllBytes(file);
  }

  private void editFolder(Path source, Path staged, Path target) throws IOException {
    boolean inPlace = source.equals(target);
    List<String> names = new ArrayList<>();
    for (Path file : list(source)) {
      String name = nameOf(source, file);
      if (!file.startsWith(scratch.folder()) && stage(file, name, staged.resolve(name), inPlace)) {
        names.add(name);
      }
    }
    if (!Files.exists(target)) {
      Files.move(staged, target, StandardCopyOption.ATOMIC_MOVE);
      return;
    }
    for (String name : names) {
      if (Files.exists(target.resolve(name))
          && Files.isDirectory(target.resolve(name)) != Files.isDirectory(staged.resolve(name))) {
        throw new IOException(target.resolve(name) + " is in the way");
      }
    }
    for (String name : names) {
      if (!Files.isDirectory(staged.resolve(name))) {
        replace(source.resolve(name), staged.resolve(name), target.resolve(name));
      } else if (!Files.isDirectory(target.resolve(name))) {
        Files.createDirectory(target.resolve(name));
      }
    }
  }

  /** Prepares one file of a folder, and says whether the output needs it. */
  private boolean stage(Path file, String name, Path copy, boolean inPlace) throws IOException {
    if (Files.isDirectory(file)) {
      Files.createDirectories(copy);
    } else if (name.endsWith(".class") && Files.isRegularFile(file)) {
      byte[] bytes = readClass(file);
      byte[] edited = editor.edit(name, bytes);
      Files.write(copy, edited);
      return !inPlace || !Arrays.equals(bytes, edited);
    } else if (Archive.isLibrary(name)) {
      return editJar(file, file.toString(), name + "!/", copy) || !inPlace;
    } else if (Archive.isSignature(name)) {
      throw signed(file.toString());
    } else if (inPlace) {
      return false;
    } else {
      Files.copy(file, copy, StandardCopyOption.COPY_ATTRIBUTES);
    }
    return true;
  }

  private static void replace(Path original, Path staged, Path target) throws IOException {
    if (Files.getFileAttributeView(original, PosixFileAttributeView.class) != null
        && Files.getFileAttributeView(staged, PosixFileAttributeView.class) != null) {
      Files.setPosixFilePermissions(staged, Files.getPosixFilePermissions(original));
    }
    Files.move(staged, target, StandardCopyOption.ATOMIC_MOVE);
  }

  private static IOException signed(String label) {
    return new IOException(
        label + " is signed, and a change would break the signature: annotate before signing");
  }

  private void readJar(Path jar, String label, String prefix) throws IOException {
    try (Archive archive = new Archive(jar, label)) {
      for (ZipEntry entry : archive.entries()) {
        String name = entry.getName();
        if (name.endsWith(".class")) {
          editor.edit(prefix + name, archive.read(entry));
        } else if (prefix.isEmpty() && Archive.isLibrary(name)) {
          readJar(extract(archive, entry), label + "!/" + name, name + "!/");
        } else {
          archive.copy(entry, OutputStream.nullOutputStream());
        }
      }
    }
  }

  private Path extract(Archive archive, ZipEntry entry) throws IOException {
    Path file = scratch.folder().resolve("library.jar");
    archive.extract(entry, file);
    return file;
  }

  /** Writes a jar, byte for byte the same if no class changes; says whether one did. */
  private boolean editJar(Path jar, String label, String prefix, Path out) throws IOException {
    boolean changed = false;
    try (Archive archive = new Archive(jar, label)) {
      if (!archive.isSigned()) {
        try (OutputStream file = new BufferedOutputStream(Files.newOutputStream(out));
            ZipOutputStream zip = new ZipOutputStream(file)) {
          file.write(launchScript(jar));
          zip.setComment(archive.comment());
          for (ZipEntry entry : archive.entries()) {
            changed |= editEntry(archive, entry, prefix, zip);
            zip.closeEntry();
          }
        }
      } else if (prefix.isEmpty()) {
        throw signed(label);
      } else {
        editor.skippedSigned(label);
      }
    }
    if (!changed) {
      Files.copy(jar, out, StandardCopyOption.REPLACE_EXISTING);
    }
    return changed;
  }

  private boolean editEntry(Archive archive, ZipEntry entry, String prefix, ZipOutputStream zip)
      throws IOException {
    String name = entry.getName();
    if (name.endsWith(".class")) {
      byte[] bytes = archive.read(entry);
      byte[] edited = editor.edit(prefix + name, bytes);
      CRC32 crc = new CRC32();
      crc.update(edited);
      zip.putNextEntry(like(entry, edited.length, crc.getValue()));
      zip.write(edited);
      return !Arrays.equals(bytes, edited);
    } else if (prefix.isEmpty() && Archive.isLibrary(name)) {
      Path edited = scratch.folder().resolve("edited.jar");
      Files.deleteIfExists(edited);
      boolean changed =
          editJar(extract(archive, entry), archive.label() + "!/" + name, name + "!/", edited);
      try (CheckedInputStream in =
          new CheckedInputStream(Files.newInputStream(edited), new CRC32())) {
        long size = in.transferTo(OutputStream.nullOutputStream());
        zip.putNextEntry(like(entry, size, in.getChecksum().getValue()));
      }
      Files.copy(edited, zip);
      return changed;
    }
    zip.putNextEntry(like(entry, entry.getSize(), entry.getCrc()));
    archive.copy(entry, zip);
    return false;
  }

  /** An entry with the old one's name, time, permissions and compression. */
  private static ZipEntry like(ZipEntry old, long size, long crc) {
    ZipEntry entry = new ZipEntry(old);
    entry.setSize(size);
    entry.setCrc(crc);
    entry.setCompressedSize(old.getMethod() == ZipEntry.STORED ? size : -1);
    return entry;
  }

  /** What stands before the first entry, as in a Spring Boot jar that is also a shell script. */
  private static byte[] launchScript(Path jar) throws IOException {
    try (InputStream in = Files.newInputStream(jar)) {
      byte[] head = in.readNBytes(MAX_SCRIPT_BYTES);
      int first = new String(head, StandardCharsets.ISO_8859_1).indexOf("PK\3\4");
      if (first < 0 && head.length == MAX_SCRIPT_BYTES) {
        throw new IOException(jar + " is too large: more than 1 MB stands before its first entry");
      }
      return Arrays.copyOf(head, Math.max(first, 0));
    }
  }
}
