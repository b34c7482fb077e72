package programs.controller;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.LongSupplier;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Loads 20,000 classes that each have something to gain, and prints the heap that stays in use.
 * Arguments: a folder for their jar, and {@code settle} to wait for the agent to rewrite hot code.
 */
public final class ManyClasses {
  private static final int COUNT = 20_000;

  private ManyClasses() {}

  public static void main(String[] args) throws Exception {
    boolean settle = args.length > 1;
    Path jar = Path.of(args[0], "many.jar");
    if (!Files.exists(jar)) {
      write(jar);
    }
    // Once the agent is at work, it hears of every class.
    require(!settle || Meter.awaitNoAllocation(new Summing()));
    try (URLClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()})) {
      Class<?> last = null;
      for (int i = 0; i < COUNT; i++) {
        last = loader.loadClass(name(i).replace('/', '.'));
      }
      require(
          !settle || Meter.awaitNoAllocation((LongSupplier) last.getConstructor().newInstance()));
      System.gc();
      System.out.println(ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
    }
  }

  private static void require(boolean optimised) {
    if (!optimised) {
      throw new AssertionError("the hot method still allocates");
    }
  }

  /** As long as the template's name, so that it can be put in that one's place. */
  private static String name(int index) {
    return "programs/controller/S" + (100_000 + index);
  }

  private static void write(Path jar) throws IOException {
    String template = new String(Copies.classFile("Summing"), StandardCharsets.ISO_8859_1);
    try (var out =
        new ZipOutputStream(new java.io.BufferedOutputStream(Files.newOutputStream(jar)))) {
      for (int i = 0; i < COUNT; i++) {
        out.putNextEntry(new ZipEntry(name(i) + ".class"));
        out.write(
            template
                .replace("programs/controller/Summing", name(i))
                .getBytes(StandardCharsets.ISO_8859_1));
      }
    }
  }
}
