package dev.escapade.agent.options;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Reads {@code config=FILE}: one {@code key=value} a line, {@code #} comments, and an optional
 * {@code version=1}. Unlike in a properties file a backslash is only itself, so Windows paths work.
 */
final class ConfigFile {
  private static final char UNDECODABLE = 0xFFFD;

  private ConfigFile() {}

  static Map<String, Setting> read(Path file, Path folder) throws OptionException {
    String text = TextFile.read(file, "config file");
    Map<String, Setting> settings = new LinkedHashMap<>();
    String[] lines = text.split("\n", -1);
    for (int i = 0; i < lines.length; i++) {
      String line = Setting.trim(withoutComment(lines[i]));
      String origin = file + " line " + (i + 1);
      if (line.indexOf(UNDECODABLE) >= 0 || line.indexOf(0) >= 0) {
        throw new OptionException(origin + " is neither UTF-8 nor UTF-16; save the file as UTF-8");
      }
      if (line.isEmpty() || isVersion(line, origin)) {
        continue;
      }
      Setting setting = Setting.parse(line, origin, folder);
      if (setting.key().equals("config")) {
        throw setting.malformed("a config file cannot name another");
      }
      setting.addTo(settings);
    }
    return settings;
  }

  private static boolean isVersion(String line, String origin) throws OptionException {
    int equals = line.indexOf('=');
    if (equals < 0 || !Setting.trim(line.substring(0, equals)).equalsIgnoreCase("version")) {
      return false;
    }
    String version = Setting.trim(line.substring(equals + 1));
    if (!version.equals("1")) {
      throw new OptionException(
          origin
              + " says version="
              + Spelling.shorten(version)
              + ", but this agent reads version=1");
    }
    return true;
  }

  /** A comment starts at a {@code #} outside quotes that begins the line or follows a space. */
  private static String withoutComment(String line) {
    boolean quoted = false;
    for (int i = 0; i < line.length(); i++) {
      quoted ^= line.charAt(i) == '"';
      if (line.charAt(i) == '#'
          && !quoted
          && (i == 0 || Setting.trim(line.substring(i - 1, i)).isEmpty())) {
        return line.substring(0, i);
      }
    }
    return line;
  }
}
