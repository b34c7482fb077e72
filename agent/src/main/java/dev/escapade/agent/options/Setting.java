package dev.escapade.agent.options;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One key with its text, and the ways to read that text. An empty value stands for the default.
 *
 * @param origin where it was written, for messages
 * @param folder what a relative path starts from
 */
record Setting(String key, String value, String origin, Path folder) {
  private static final String PREFIX = "escapade.";
  private static final int MAX_PORT = 65_535;

  /** Reads {@code key=value}. */
  static Setting parse(String pair, String origin, Path folder) throws OptionException {
    int equals = pair.indexOf('=');
    if (equals < 0) {
      String word = trim(pair).toLowerCase(Locale.ROOT);
      throw new OptionException(
          "'"
              + Spelling.shorten(trim(pair))
              + "' in "
              + origin
              + " is not of the form key=value; did you mean '"
              + Spelling.repair(word)
              + "'? Lists are separated by ';'");
    }
    return of(pair.substring(0, equals), pair.substring(equals + 1), origin, folder);
  }

  static Setting of(String name, String value, String origin, Path folder) throws OptionException {
    String key = trim(name).toLowerCase(Locale.ROOT);
    if (key.startsWith(PREFIX)) {
      key = key.substring(PREFIX.length());
    }
    if (!Options.KEYS.contains(key)) {
      throw new OptionException(
          "unknown option '"
              + Spelling.shorten(trim(name))
              + "' in "
              + origin
              + "; did you mean '"
              + Spelling.nearest(key, Options.KEYS)
              + "'?");
    }
    return new Setting(key, trim(value), origin, folder);
  }

  /** Drops white space of any kind, and then a pair of quotes, from both ends. */
  static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isSpace(text.charAt(start))) {
      start++;
    }
    while (start < end && isSpace(text.charAt(end - 1))) {
      end--;
    }
    boolean quoted =
        end - start >= 2 && isQuote(text.charAt(start)) && isQuote(text.charAt(end - 1));
    return quoted ? text.substring(start + 1, end - 1) : text.substring(start, end);
  }

  private static boolean isSpace(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0xFEFF || c == 0x200B;
  }

  private static boolean isQuote(char c) {
    return c == '"' || c == '\'' || (c >= 0x2018 && c <= 0x201E);
  }

  /** Adds this to the settings of one source, where a key may have only one value. */
  void addTo(Map<String, Setting> settings) throws OptionException {
    Setting earlier = settings.put(key, this);
    if (earlier != null && !earlier.value.equals(value)) {
      throw malformed(
          "it is already set to '" + earlier.value + "'; give it once, and separate a list by ';'");
    }
  }

  OptionException malformed(String advice) {
    return new OptionException(
        "bad option '" + key + "=" + Spelling.shorten(value) + "' in " + origin + ": " + advice);
  }

  List<String> items() {
    List<String> items = new ArrayList<>();
    for (String item : value.split(";", -1)) {
      if (!trim(item).isEmpty()) {
        items.add(trim(item));
      }
    }
    return items;
  }

  String oneOf(String word, List<String> valid) throws OptionException {
    String lower = word.toLowerCase(Locale.ROOT);
    if (!valid.contains(lower)) {
      throw malformed(
          "did you mean '"
              + Spelling.nearest(lower, valid)
              + "'? Valid values are "
              + String.join(", ", valid));
    }
    return lower;
  }

  <E extends Enum<E>> E choice(E[] choices, E otherwise) throws OptionException {
    if (value.isEmpty()) {
      return otherwise;
    }
    List<String> names = new ArrayList<>();
    for (E choice : choices) {
      names.add(choice.name().toLowerCase(Locale.ROOT));
    }
    return choices[names.indexOf(oneOf(value, names))];
  }

  boolean flag() throws OptionException {
    List<String> yesThenNo = List.of("true", "false", "on", "off", "yes", "no", "1", "0");
    return !value.isEmpty() && yesThenNo.indexOf(oneOf(value, yesThenNo)) % 2 == 0;
  }

  @Nullable Path path() throws OptionException {
    return value.isEmpty() ? null : path(value);
  }

  Path path(String text) throws OptionException {
    try {
      String name =
          text.contains("%p")
              ? text.replace("%p", Long.toString(ProcessHandle.current().pid()))
              : text;
      return folder.resolve(name).toAbsolutePath();
    } catch (InvalidPathException e) {
      throw malformed("not a path on this system: " + e.getReason());
    }
  }

  Options.@Nullable Address address() throws OptionException {
    if (value.isEmpty()) {
      return null;
    }
    int colon = value.lastIndexOf(':');
    String host = colon < 0 ? null : trim(value.substring(0, colon));
    int port;
    try {
      port = Integer.parseInt(trim(value.substring(colon + 1)));
    } catch (NumberFormatException e) {
      port = -1;
    }
    if (port < 0 || port > MAX_PORT || (host != null && !isHost(host))) {
      throw malformed(
          "expected PORT or HOST:PORT, such as 9404 or 0.0.0.0:9404, with a port up to 65535");
    }
    return new Options.Address(host, port);
  }

  private static boolean isHost(String host) {
    boolean bracketed = host.startsWith("[") && host.endsWith("]");
    return bracketed || !(host.isEmpty() || host.contains(":") || host.contains("/"));
  }
}
