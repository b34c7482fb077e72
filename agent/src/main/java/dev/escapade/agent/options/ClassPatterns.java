package dev.escapade.agent.options;

import java.util.List;

/**
 * A list of class patterns. {@code *} stands for any run of characters, dots included. A pattern
 * that matches a package or a class also matches everything inside it. Where methods are matched,
 * their names are {@code CLASS#METHOD}.
 */
public record ClassPatterns(List<String> patterns) {
  public ClassPatterns {
    patterns = List.copyOf(patterns);
  }

  static ClassPatterns of(Setting setting, boolean methods) throws OptionException {
    List<String> patterns = setting.items();
    for (int i = 0; i < patterns.size(); i++) {
      String pattern = patterns.get(i).replace('/', '.');
      boolean valid = !pattern.startsWith(".") && !pattern.endsWith(".") && !pattern.contains("..");
      for (int j = 0; j < pattern.length(); j++) {
        char c = pattern.charAt(j);
        valid &= Character.isJavaIdentifierPart(c) || ".*-#<>".indexOf(c) >= 0;
      }
      if (!valid || (!methods && pattern.contains("#"))) {
        throw setting.malformed(
            "expected patterns separated by ';', such as com.acme.*;org.example.Main"
                + (methods ? "#run" : ""));
      }
      patterns.set(i, pattern);
    }
    return new ClassPatterns(patterns);
  }

  public boolean isEmpty() {
    return patterns.isEmpty();
  }

  /** Whether any pattern matches a class, named with dots or slashes. */
  public boolean matches(String className) {
    for (int i = 0; i < patterns.size(); i++) {
      if (matches(patterns.get(i), className)) {
        return true;
      }
    }
    return false;
  }

  private static boolean matches(String pattern, String name) {
    int p = 0;
    int n = 0;
    int afterStar = -1;
    int swallowedTo = 0;
    while (n < name.length()) {
      char c = name.charAt(n) == '/' ? '.' : name.charAt(n);
      if (p == pattern.length()
          && (c == '#' || ((c == '.' || c == '$') && pattern.indexOf('#') < 0))) {
        return true;
      } else if (p < pattern.length() && pattern.charAt(p) == '*') {
        afterStar = ++p;
        swallowedTo = n;
      } else if (p < pattern.length() && pattern.charAt(p) == c) {
        p++;
        n++;
      } else if (afterStar >= 0) {
        p = afterStar;
        n = ++swallowedTo;
      } else {
        return false;
      }
    }
    while (p < pattern.length() && pattern.charAt(p) == '*') {
      p++;
    }
    return p == pattern.length();
  }
}
