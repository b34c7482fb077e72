package programs.shell;

import java.util.Collections;
import java.util.jar.JarFile;

/** Prints what an application can see of the agent: by name, as a resource, and by scanning. */
public final class Snoop {
  public static void main(String[] args) throws Exception {
    ClassLoader loader = ClassLoader.getSystemClassLoader();
    for (String name :
        new String[] {
          "org.objectweb.asm.ClassReader",
          "net.bytebuddy.ByteBuddy",
          "picocli.CommandLine",
          "dev.escapade.agent.Agent"
        }) {
      try {
        System.out.println("loaded " + Class.forName(name, false, loader));
      } catch (ClassNotFoundException expected) {
        if (loader.getResource(name.replace('.', '/') + ".class") != null) {
          System.out.println("resource " + name);
        }
      }
    }
    try (JarFile jar = new JarFile(args[0])) {
      Collections.list(jar.entries()).stream()
          .map(entry -> entry.getName())
          .filter(name -> !name.startsWith("escapade-private/") || !name.endsWith(".bin"))
          .sorted()
          .forEach(System.out::println);
    }
  }
}
