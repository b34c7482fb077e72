package dev.escapade.agent.options;

import java.util.List;
import java.util.Locale;

/** Guesses what a mistyped option was meant to be. */
final class Spelling {
  private static final int MAX_QUOTED = 200;

  private Spelling() {}

  /** Cuts text that is too long to quote in a message. */
  static String shorten(String text) {
    return text.length() <= MAX_QUOTED ? text : text.substring(0, MAX_QUOTED) + "...";
  }

  /** Turns a word without {@code =} into the likeliest {@code key=value}. */
  static String repair(String word) {
    for (Options.Mode mode : Options.Mode.values()) {
      if (mode.name().toLowerCase(Locale.ROOT).equals(word)) {
        return "mode=" + word;
      }
    }
    for (String key : Options.KEYS) {
      if (word.startsWith(key + ":") || word.startsWith(key + " ")) {
        return key + "=" + shorten(word.substring(key.length() + 1).strip());
      }
    }
    return nearest(word, Options.KEYS) + "=VALUE";
  }

  static String nearest(String word, List<String> valid) {
    String best = valid.get(0);
    int least = Integer.MAX_VALUE;
    for (String candidate : valid) {
      int distance = word.startsWith(candidate) ? 1 : distance(shorten(word), candidate);
      if (distance < least) {
        least = distance;
        best = candidate;
      }
    }
    return best;
  }

  /** The Levenshtein distance. */
  private static int distance(String from, String to) {
    int[] row = new int[to.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 0; i < from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j < row.length; j++) {
        int replaced = diagonal + (from.charAt(i) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
