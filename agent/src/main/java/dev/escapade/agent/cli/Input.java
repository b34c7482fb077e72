package dev.escapade.agent.cli;

import dev.escapade.agent.control.CommandException;
import dev.escapade.analysis.archive.Program;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The arguments that name a program, and a class or method in it. */
final class Input {
  @Spec(Spec.Target.MIXEE)
  private @Nullable CommandSpec spec;

  @Parameters(
      arity = "0..2",
      paramLabel = "[IN] [CLASS[#METHOD]]",
      hideParamSyntax = true,
      description =
          "A jar or class folder, by default all of --class-path; then a class, or a method such as com.acme.Cart#total or 'Cart#add(int,String)'.")
  private List<String> words = new ArrayList<>();

  @Option(
      names = {"--class-path", "-cp", "--classpath"},
      paramLabel = "PATH",
      description = "Jars and folders, as for java; DIR/* means the jars in DIR.")
  private List<String> classPath = new ArrayList<>();

  Program open() throws CommandException {
    try {
      List<Path> path = new ArrayList<>();
      for (String list : classPath) {
        for (String element : list.split(Pattern.quote(File.pathSeparator), -1)) {
          expand(element, path);
        }
      }
      if (!hasInput() && path.isEmpty()) {
        throw usage("name a jar or class folder, as an argument or with --class-path");
      }
      return hasInput()
          ? Program.open(List.of(Path.of(words.get(0))), path)
          : Program.open(path, List.of());
    } catch (IOException | InvalidPathException e) {
      throw Console.failure(e);
    }
  }

  private static void expand(String element, List<Path> path) throws IOException {
    if (element.endsWith("*")) {
      try (Stream<Path> files = Files.list(Path.of(element.substring(0, element.length() - 1)))) {
        files
            .filter(file -> file.toString().toLowerCase(Locale.ROOT).endsWith(".jar"))
            .sorted()
            .forEach(path::add);
      }
    } else if (!element.isEmpty()) {
      path.add(Path.of(element));
    }
  }

  private boolean hasInput() {
    return words.size() == 2
        || (words.size() == 1
            && (words.get(0).matches("(?i).*\\.[jw]ar")
                || new File(words.get(0)).exists()
                || (classPath.isEmpty() && words.get(0).contains(File.separator))));
  }

  /** The class or method that was named, if any. */
  @Nullable String subject() {
    return words.size() > (hasInput() ? 1 : 0) ? words.get(words.size() - 1) : null;
  }

  ParameterException usage(String message) {
    return new ParameterException(Objects.requireNonNull(spec).commandLine(), message);
  }

  /** The methods with code that the subject names; without one, all of the program's. */
  List<MethodInfo> methods(Program program) throws CommandException {
    String subject = subject();
    if (subject != null) {
      return select(program, subject);
    } else if (program.names().isEmpty()) {
      throw new CommandException("the input has no class files");
    }
    return program.classes().stream()
        .flatMap(type -> type.methods().stream())
        .filter(MethodInfo::hasCode)
        .toList();
  }

  /** Says which of the program's classes cannot be read. */
  static List<String> unreadable(Program program) {
    return program.names().stream()
        .filter(name -> program.find(name) == null)
        .map(Input::unreadable)
        .toList();
  }

  private static String unreadable(String name) {
    return name
        + ".class cannot be read: it is damaged, newer than Java 25, or not in the folder of its package";
  }

  /** The methods with code that {@code CLASS[#METHOD[(TYPES)]]} names. */
  static List<MethodInfo> select(Program program, String subject) throws CommandException {
    int hash = subject.indexOf('#');
    ClassInfo type = findClass(program, hash < 0 ? subject : subject.substring(0, hash));
    List<MethodInfo> all = type.methods().stream().filter(MethodInfo::hasCode).toList();
    if (hash < 0) {
      return all;
    }
    String wanted = subject.substring(hash + 1).replace(" ", "");
    List<MethodInfo> found = all.stream().filter(method -> matches(method, wanted)).toList();
    if (found.isEmpty()) {
      throw new CommandException(
          Names.of(type)
              + " has no method "
              + wanted
              + " with code; it has "
              + all.stream()
                  .map(MethodInfo::name)
                  .distinct()
                  .limit(30)
                  .collect(Collectors.joining(", ")));
    }
    return found;
  }

  private static boolean matches(MethodInfo method, String wanted) {
    String full = method.name() + Names.parameters(method).replace(" ", "");
    return wanted.equals(method.name())
        || wanted.equals(full)
        || wanted.equals(Names.withoutPackages(full))
        || wanted.equals(method.name() + method.descriptor());
  }

  static ClassInfo findClass(Program program, String written) throws CommandException {
    String name = written.replace('.', '/');
    ClassInfo exact = program.find(name);
    if (exact != null) {
      return exact;
    }
    List<String> candidates =
        program.names().stream()
            .filter(each -> ("/" + each.replace('$', '/')).endsWith("/" + name.replace('$', '/')))
            .toList();
    if (candidates.size() != 1) {
      throw new CommandException(
          candidates.isEmpty()
              ? "there is no class " + written + " in the input; a method is written CLASS#METHOD"
              : written + " may be any of " + String.join(", ", candidates).replace('/', '.'));
    }
    ClassInfo type = program.find(candidates.get(0));
    if (type == null) {
      throw new CommandException(unreadable(candidates.get(0)));
    }
    return type;
  }
}
