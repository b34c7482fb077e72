package dev.escapade.agent.controller;

import dev.escapade.analysis.annotation.Layout;
import dev.escapade.analysis.world.PathLoader;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/**
 * Looks at the application's main class before it loads. If it is annotated, the default mode
 * starts its engine at once; any other application starts without that cost. This class avoids
 * lambdas.
 */
final class MainClass {
  private static final int MAX_ELEMENTS = 8;

  private MainClass() {}

  static boolean isAnnotated() {
    String command = System.getProperty("sun.java.command", "");
    String classPath = System.getProperty("java.class.path", "");
    try {
      if (!classPath.isEmpty()
          && (command + " ").startsWith(classPath + " ")
          && new File(classPath).isFile()) {
        return inExecutableJar(new File(classPath));
      }
      String main = command.substring(0, (command + " ").indexOf(' '));
      String file = fileOf(main.substring(main.indexOf('/') + 1));
      String path = main.contains("/") ? System.getProperty("jdk.module.path", "") : classPath;
      String[] elements = path.split(File.pathSeparator, -1);
      for (int i = 0; i < Math.min(elements.length, MAX_ELEMENTS); i++) {
        byte[] bytes = read(new File(elements[i].isEmpty() ? "." : elements[i]), file);
        if (bytes != null) {
          return Layout.isAnnotated(bytes);
        }
      }
    } catch (IOException | RuntimeException unreadable) {
      // The launcher reports a class path that it cannot use.
    }
    return false;
  }

  private static boolean inExecutableJar(File file) throws IOException {
    try (JarFile jar = new JarFile(file, false)) {
      Manifest manifest = jar.getManifest();
      if (manifest == null) {
        return false;
      }
      String start = manifest.getMainAttributes().getValue("Start-Class");
      String main = manifest.getMainAttributes().getValue("Main-Class");
      byte[] bytes = start == null ? null : read(jar, "BOOT-INF/classes/" + fileOf(start));
      bytes = bytes == null && main != null ? read(jar, fileOf(main)) : bytes;
      return bytes != null && Layout.isAnnotated(bytes);
    }
  }

  private static String fileOf(String className) {
    return className.trim().replace('.', '/') + ".class";
  }

  private static byte @Nullable [] read(File element, String name) throws IOException {
    if (element.isFile()) {
      try (ZipFile jar = new ZipFile(element)) {
        return read(jar, name);
      }
    } else if (!new File(element, name).isFile()) {
      return null;
    }
    try (InputStream in = new java.io.FileInputStream(new File(element, name))) {
      return in.readNBytes(PathLoader.MAX_CLASS_BYTES);
    }
  }

  private static byte @Nullable [] read(ZipFile jar, String name) throws IOException {
    ZipEntry entry = jar.getEntry(name);
    if (entry == null) {
      return null;
    }
    try (InputStream in = jar.getInputStream(entry)) {
      return in.readNBytes(PathLoader.MAX_CLASS_BYTES);
    }
  }
}
