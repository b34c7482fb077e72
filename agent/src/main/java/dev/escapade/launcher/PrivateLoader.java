package dev.escapade.launcher;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.security.ProtectionDomain;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/**
 * Loads the agent and its libraries, whose entries are stored as {@code escapade-private/NAME.bin}.
 * It sees the JDK and never the application.
 */
final class PrivateLoader extends ClassLoader {
  static {
    registerAsParallelCapable();
  }

  private final File file;
  private final ZipFile jar;
  private final ProtectionDomain domain;

  PrivateLoader(File file, ProtectionDomain domain) throws IOException {
    super("escapade", getPlatformClassLoader());
    this.file = file;
    this.jar = new ZipFile(file);
    this.domain = domain;
    // The application's -ea is not meant for the agent's libraries.
    clearAssertionStatus();
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    ZipEntry entry = entry(name.replace('.', '/') + ".class");
    if (entry == null) {
      throw new ClassNotFoundException(name);
    }
    try (InputStream in = jar.getInputStream(entry)) {
      byte[] bytes = in.readNBytes((int) entry.getSize());
      return defineClass(name, bytes, 0, bytes.length, domain);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }

  @Override
  public @Nullable InputStream getResourceAsStream(String name) {
    ZipEntry entry = entry(name);
    try {
      return entry == null ? super.getResourceAsStream(name) : jar.getInputStream(entry);
    } catch (IOException e) {
      return null;
    }
  }

  @Override
  protected @Nullable URL findResource(String name) {
    ZipEntry entry = entry(name);
    if (entry == null) {
      return null;
    }
    try {
      String outer = file.toURI().toASCIIString().replace("!", "%21");
      String inner = new URI(null, null, entry.getName(), null).toASCIIString();
      return new URI("jar:" + outer + "!/" + inner).toURL();
    } catch (URISyntaxException | MalformedURLException e) {
      return null;
    }
  }

  @Override
  protected Enumeration<URL> findResources(String name) {
    URL url = findResource(name);
    return Collections.enumeration(url == null ? List.of() : List.of(url));
  }

  private @Nullable ZipEntry entry(String name) {
    return jar.getEntry("escapade-private/" + name + ".bin");
  }
}
