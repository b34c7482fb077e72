package com.example;

import java.util.Locale;

/** Stands in for a string, and lowers ASCII letters as they are read instead of copying them. */
public final class LowerCase {
  private final String source;
  private final boolean lowered;

  private LowerCase(String source, boolean lowered) {
    this.source = source;
    this.lowered = lowered;
  }

  public static LowerCase of(String text) {
    return new LowerCase(text, false);
  }

  /** Null leaves the call to the JDK. As there, text without capitals stays the same object. */
  public LowerCase toLowerCase(Locale locale) {
    if (locale != Locale.ROOT) {
      return null;
    }
    boolean capitals = false;
    for (int i = 0; i < source.length(); i++) {
      char c = source.charAt(i);
      if (c > 127) {
        return null;
      }
      capitals |= c >= 'A' && c <= 'Z';
    }
    return lowered ? this : new LowerCase(source, capitals);
  }

  public int length() {
    return source.length();
  }

  public boolean startsWith(String prefix) {
    return prefix.length() <= source.length() && matches(source, lowered, prefix);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof String text
        && text.length() == source.length()
        && matches(source, lowered, text);
  }

  @Override
  public int hashCode() {
    return lowered ? hashOfLowered(source) : source.hashCode();
  }

  @Override
  public String toString() {
    return lowered ? source.toLowerCase(Locale.ROOT) : source;
  }

  // The loops take fields, not the stand-in, so they need not be inlined for it to be removed.
  private static boolean matches(String source, boolean lowered, String prefix) {
    for (int i = 0; i < prefix.length(); i++) {
      if ((lowered ? lower(source.charAt(i)) : source.charAt(i)) != prefix.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  private static int hashOfLowered(String source) {
    int hash = 0;
    for (int i = 0; i < source.length(); i++) {
      hash = 31 * hash + lower(source.charAt(i));
    }
    return hash;
  }

  private static int lower(char c) {
    return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c;
  }
}
