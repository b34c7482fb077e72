package dev.escapade.guards.differential;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** Compiles programs in memory, many at once, each in a package of its own. */
final class Javac {
  private static final JavaCompiler COMPILER = ToolProvider.getSystemJavaCompiler();
  private static final StandardJavaFileManager FILES =
      COMPILER.getStandardFileManager(null, null, UTF_8);
  private static final String IMPORTS =
      "import java.util.*; import java.util.function.*; import java.util.stream.*;"
          + " import subject.*; ";

  /** The classes of one program, by internal name. */
  record Program(String packageName, Map<String, byte[]> classes) {}

  /** The source is not Java. */
  static final class Rejected extends RuntimeException {
    private static final long serialVersionUID = 1;

    Rejected(String message) {
      super(message);
    }
  }

  private Javac() {}

  static Program compile(String source) {
    return compile(List.of(source)).get(0);
  }

  static List<Program> compile(List<String> sources) {
    List<Program> programs = new ArrayList<>();
    List<Source> units = new ArrayList<>();
    for (String source : sources) {
      String name = "p" + programs.size();
      programs.add(new Program(name, new TreeMap<>()));
      units.add(new Source(name, "package " + name + "; " + IMPORTS + source));
    }
    JavaFileManager output =
        new ForwardingJavaFileManager<>(FILES) {
          @Override
          public JavaFileObject getJavaFileForOutput(
              Location location, String name, JavaFileObject.Kind kind, FileObject sibling) {
            int index = Integer.parseInt(name.substring(1, name.indexOf('.')));
            return new Output(name.replace('.', '/'), programs.get(index));
          }
        };
    DiagnosticCollector<JavaFileObject> problems = new DiagnosticCollector<>();
    List<String> options =
        List.of("-proc:none", "-nowarn", "-Xlint:none", "-cp", Library.FOLDER.toString());
    if (!COMPILER.getTask(null, output, problems, options, null, units).call()) {
      Diagnostic<? extends JavaFileObject> first =
          problems.getDiagnostics().stream()
              .filter(problem -> problem.getKind() == Diagnostic.Kind.ERROR)
              .findFirst()
              .orElseThrow();
      throw new Rejected(first + "\n" + (first.getSource() instanceof Source s ? s.text : ""));
    }
    return programs;
  }

  private static final class Source extends SimpleJavaFileObject {
    final String text;

    Source(String folder, String text) {
      super(URI.create("memory:///" + folder + "/Main.java"), Kind.SOURCE);
      this.text = text;
    }

    @Override
    public CharSequence getCharContent(boolean ignoreErrors) {
      return text;
    }
  }

  private static final class Output extends SimpleJavaFileObject {
    private final String name;
    private final Program program;

    Output(String name, Program program) {
      super(URI.create("memory:///" + name + ".class"), Kind.CLASS);
      this.name = name;
      this.program = program;
    }

    @Override
    public OutputStream openOutputStream() {
      return new ByteArrayOutputStream() {
        @Override
        public void close() {
          program.classes.put(name, toByteArray());
        }
      };
    }
  }
}
