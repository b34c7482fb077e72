package dev.escapade.guards.differential;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The types and rules of {@code grammar.txt}, which explains its own notation. */
record Grammar(List<String> features, Map<String, Type> types, List<Rule> rules) {
  static final Grammar INSTANCE = read();

  record Type(String name, String feature, String java, String simplest) {}

  /**
   * One way to write a {@code name}.
   *
   * @param parts text at even indexes, and what stood between braces at odd ones
   * @param added the rules that a program gains with this member
   */
  record Rule(String feature, int weight, String name, List<String> parts, List<Rule> added) {
    List<String> holes() {
      List<String> holes = new ArrayList<>();
      for (int i = 1; i < parts.size(); i += 2) {
        holes.add(parts.get(i));
      }
      return holes;
    }
  }

  private static Grammar read() {
    Grammar grammar = new Grammar(new ArrayList<>(), new LinkedHashMap<>(), new ArrayList<>());
    String feature = "";
    for (String entry : text().split("\n(?! )", -1)) {
      if (entry.startsWith("[")) {
        feature = entry.substring(1, entry.length() - 1);
        grammar.features.add(feature);
      } else if (entry.startsWith("type ")) {
        String[] columns = entry.substring("type ".length()).split(" \\| ", -1);
        grammar.types.put(columns[0], new Type(columns[0], feature, columns[1], columns[2]));
      } else if (entry.startsWith("=> ")) {
        grammar.rules.get(grammar.rules.size() - 1).added.add(rule(feature, entry.substring(3)));
      } else if (!entry.isEmpty() && !entry.startsWith("#")) {
        grammar.rules.add(rule(feature, entry));
      }
    }
    return grammar;
  }

  private static Rule rule(String feature, String entry) {
    String[] words = entry.split(" ", 4);
    String template = words[3].replace("\n  ", "\n");
    List<String> parts = new ArrayList<>();
    Matcher hole = Pattern.compile("\\$\\{([^}]*)}").matcher(template);
    int end = 0;
    while (hole.find()) {
      parts.add(template.substring(end, hole.start()));
      parts.add(hole.group(1));
      end = hole.end();
    }
    parts.add(template.substring(end));
    return new Rule(feature, Integer.parseInt(words[0]), words[1], parts, new ArrayList<>());
  }

  private static String text() {
    try (InputStream in = Grammar.class.getResourceAsStream("grammar.txt")) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
