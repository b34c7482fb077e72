package programs.suites;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.runner.JUnitCore;
import org.junit.runner.Result;

/**
 * Runs other people's tests, and prints for each suite how many ran and which failed. Takes {@code
 * math JAR REGEX} or {@code guava REGEX}.
 */
public final class Suites {
  private static final PrintStream OUT = System.out;

  private Suites() {}

  public static void main(String[] arguments) throws Exception {
    System.setOut(new PrintStream(OutputStream.nullOutputStream()));
    String pattern = ".*(" + arguments[arguments.length - 1] + ").*";
    if (arguments[0].equals("guava")) {
      GuavaSuites.all()
          .forEach(
              (name, suite) -> {
                if (name.matches(pattern)) {
                  print(name, new JUnitCore().run(suite.get()));
                }
              });
    } else {
      for (Class<?> test : testsIn(arguments[1], pattern)) {
        print(test.getName(), new JUnitCore().run(test));
      }
    }
    System.exit(0);
  }

  private static List<Class<?>> testsIn(String path, String pattern)
      throws IOException, ClassNotFoundException {
    List<Class<?>> tests = new ArrayList<>();
    try (JarFile jar = new JarFile(path)) {
      for (String file : jar.stream().map(JarEntry::getName).sorted().toList()) {
        String name = file.replace('/', '.').replace(".class", "");
        if (file.endsWith("Test.class") && name.matches(pattern)) {
          tests.add(Class.forName(name, false, Suites.class.getClassLoader()));
        }
      }
    }
    tests.removeIf(test -> Modifier.isAbstract(test.getModifiers()));
    return tests;
  }

  private static void print(String suite, Result result) {
    OUT.println("ran " + result.getRunCount() + " in " + suite);
    new TreeSet<>(result.getFailures().stream().map(each -> each.getTestHeader()).toList())
        .forEach(test -> OUT.println("failed " + test));
  }
}
