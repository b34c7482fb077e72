package dev.escapade.agent.options;

import dev.escapade.agent.Log;
import dev.escapade.reoptimizer.Settings;
import dev.escapade.reoptimizer.text.TypeLabel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The checked options. For each key the first of these wins: the agent's arguments, the system
 * property {@code escapade.KEY}, the file that {@code config} names, the default. Paths are
 * absolute.
 *
 * @param disable names from {@link Settings#PASSES}
 */
public record Options(
    Mode mode,
    ClassPatterns include,
    ClassPatterns exclude,
    ClassPatterns only,
    ClassPatterns skip,
    @Nullable Path report,
    @Nullable Address metrics,
    boolean jmx,
    @Nullable Path plan,
    Guards guards,
    Set<String> disable,
    List<TypeLabel> types,
    @Nullable Path dump,
    Log.Level log) {

  /** Every key, in the order of the manual. */
  public static final List<String> KEYS =
      List.of(
          "mode", "include", "exclude", "only", "skip", "report", "metrics", "jmx", "plan",
          "guards", "disable", "types", "dump", "log", "config");

  private static final String PROPERTY_PREFIX = "escapade.";

  /** When methods are rewritten. */
  public enum Mode {
    ADAPTIVE,
    EAGER,
    OBSERVE
  }

  /** How much a guard event withdraws. */
  public enum Guards {
    PRECISE,
    STRICT
  }

  /** Where metrics are served. A null host means loopback, and port 0 any free port. */
  public record Address(@Nullable String host, int port) {}

  /** Reads agent arguments alone, such as {@code mode=eager,include=com.acme.*}. */
  public static Options parse(String arguments) throws OptionException {
    return read(arguments, new Properties(), Path.of(""), Mode.ADAPTIVE);
  }

  /**
   * Reads every source.
   *
   * @param folder what relative paths in the arguments start from
   */
  public static Options read(String arguments, Properties system, Path folder, Mode defaultMode)
      throws OptionException {
    Map<String, Setting> given = fromProperties(system);
    given.putAll(fromArguments(arguments, folder));
    Setting config = given.get("config");
    Path file = config == null ? null : config.path();
    if (config != null && file != null) {
      Map<String, Setting> saved = ConfigFile.read(file, config.folder());
      saved.putAll(given);
      given = saved;
    }
    return new Options(
        get(given, "mode").choice(Mode.values(), defaultMode),
        ClassPatterns.of(get(given, "include"), false),
        ClassPatterns.of(get(given, "exclude"), false),
        ClassPatterns.of(get(given, "only"), true),
        ClassPatterns.of(get(given, "skip"), true),
        report(get(given, "report")),
        get(given, "metrics").address(),
        get(given, "jmx").flag(),
        get(given, "plan").path(),
        get(given, "guards").choice(Guards.values(), Guards.PRECISE),
        passes(get(given, "disable")),
        types(get(given, "types")),
        get(given, "dump").path(),
        get(given, "log").choice(Log.Level.values(), Log.Level.WARN));
  }

  /**
   * Whether {@code include} and {@code exclude} let the agent work on a class, named with dots or
   * slashes. It allocates nothing and loads no class. Leaving out the JDK is the caller's job.
   */
  public boolean includes(String className) {
    return (include.isEmpty() || include.matches(className)) && !exclude.matches(className);
  }

  /** Whether {@code exclude} names a class, whose code is then not inlined either. */
  public boolean excludes(String className) {
    return exclude.matches(className);
  }

  /** Whether {@code only} and {@code skip} let the agent rewrite a method of an included class. */
  public boolean selects(String className, String methodName) {
    String name = className + "#" + methodName;
    return (only.isEmpty() || only.matches(name)) && !skip.matches(name);
  }

  /** Whether {@code report} names a page. */
  public boolean reportsHtml() {
    return report != null && report.toString().toLowerCase(Locale.ROOT).endsWith(".html");
  }

  private static Setting get(Map<String, Setting> given, String key) {
    Setting setting = given.get(key);
    return setting != null ? setting : new Setting(key, "", "the defaults", Path.of(""));
  }

  private static Map<String, Setting> fromProperties(Properties system) throws OptionException {
    Map<String, Setting> settings = new LinkedHashMap<>();
    for (String name : system.stringPropertyNames()) {
      if (name.regionMatches(true, 0, PROPERTY_PREFIX, 0, PROPERTY_PREFIX.length())) {
        Setting.of(name, system.getProperty(name, ""), "-D" + name, Path.of("")).addTo(settings);
      }
    }
    return settings;
  }

  private static Map<String, Setting> fromArguments(String arguments, Path folder)
      throws OptionException {
    Map<String, Setting> settings = new LinkedHashMap<>();
    for (String pair : arguments.split(",", -1)) {
      if (!pair.isBlank()) {
        Setting.parse(pair, "the agent's arguments", folder).addTo(settings);
      }
    }
    return settings;
  }

  private static @Nullable Path report(Setting setting) throws OptionException {
    Path file = setting.path();
    String name = setting.value().toLowerCase(Locale.ROOT);
    if (file != null && !name.endsWith(".json") && !name.endsWith(".html")) {
      throw setting.malformed("the file's name must end in .json or .html");
    }
    return file;
  }

  private static List<TypeLabel> types(Setting setting) throws OptionException {
    List<Path> files = new ArrayList<>();
    for (String item : setting.items()) {
      files.add(setting.path(item));
    }
    return files.isEmpty() ? List.of() : TypeFiles.read(files);
  }

  private static Set<String> passes(Setting setting) throws OptionException {
    if (setting.value().isEmpty()) {
      return Set.of();
    }
    List<String> names = setting.items();
    for (int i = 0; i < names.size(); i++) {
      names.set(i, setting.oneOf(names.get(i), Settings.PASSES));
    }
    return Set.copyOf(names);
  }
}
