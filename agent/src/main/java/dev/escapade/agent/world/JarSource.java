package dev.escapade.agent.world;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** A jar, or one folder inside it, as this Java version sees it. */
final class JarSource implements Source {
  private final File file;
  private final String prefix;
  private @Nullable JarFile open;

  JarSource(File file, String prefix) {
    this.file = file;
    this.prefix = prefix;
  }

  @Override
  public synchronized byte @Nullable [] read(String name) throws IOException {
    JarFile jar = jar();
    JarEntry entry = jar.getJarEntry(prefix + name + SUFFIX);
    return entry == null ? null : Source.drain(jar.getInputStream(entry));
  }

  @Override
  public synchronized List<String> names() throws IOException {
    return Source.classNames(jar().versionedStream().map(JarEntry::getName), prefix);
  }

  /** The files that the manifest adds to the class path. */
  synchronized List<File> classPath() throws IOException {
    Manifest manifest = prefix.isEmpty() ? jar().getManifest() : null;
    String value =
        manifest == null ? null : manifest.getMainAttributes().getValue(Attributes.Name.CLASS_PATH);
    List<File> files = new ArrayList<>();
    if (value != null && !value.isBlank()) {
      for (String element : value.trim().split("\\s+", -1)) {
        File named = new File(Sources.decode(element.replaceFirst("^file:", "")));
        files.add(named.isAbsolute() ? named : new File(file.getParentFile(), named.getPath()));
      }
    }
    return files;
  }

  private JarFile jar() throws IOException {
    if (open == null) {
      open = new JarFile(file, false, ZipFile.OPEN_READ, Runtime.version());
    }
    return open;
  }

  @Override
  public synchronized void release() throws IOException {
    JarFile jar = open;
    open = null;
    if (jar != null) {
      jar.close();
    }
  }
}
