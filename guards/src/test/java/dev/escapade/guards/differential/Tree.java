package dev.escapade.guards.differential;

import java.util.List;

/**
 * A piece of a program's source.
 *
 * @param kind the grammar's name for it, or {@link #TEXT}
 */
record Tree(String kind, String text, List<Tree> children) {
  static final String TEXT = "";

  static Tree text(String text) {
    return new Tree(TEXT, text, List.of());
  }

  static Tree of(String kind, List<Tree> children) {
    return new Tree(kind, "", List.copyOf(children));
  }

  @Override
  public String toString() {
    return print(new StringBuilder()).toString();
  }

  private StringBuilder print(StringBuilder out) {
    out.append(text);
    children.forEach(child -> child.print(out));
    return out;
  }
}
