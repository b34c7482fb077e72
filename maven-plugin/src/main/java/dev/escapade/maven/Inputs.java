package dev.escapade.maven;

import java.io.File;

/** Tells a module without classes from a misspelt archive. */
final class Inputs {
  private Inputs() {}

  static boolean isUnbuiltFolder(File input) {
    return !input.exists() && !input.getName().matches("(?i).*\\.[jw]ar");
  }
}
