package dev.escapade.guards.differential;

import dev.escapade.guards.differential.Grammar.Rule;
import dev.escapade.guards.differential.Grammar.Type;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;

/**
 * Writes the program of a seed. Each program draws a few features and uses them densely, which
 * finds more than using all of them thinly.
 */
final class Generator {
  private static final Grammar GRAMMAR = Grammar.INSTANCE;
  private static final int MAX_NESTING = 3;
  private static final Set<String> STREAMS = Set.of("stream", "range");

  private final SplittableRandom random;
  private final Set<String> features = new HashSet<>(Set.of("core"));
  private final Map<String, List<Rule>> rules = new HashMap<>();
  private final List<String> types = new ArrayList<>();
  private final boolean large;
  private int names;
  private int statementsLeft;

  private enum Access {
    FINAL,
    READ_ONLY,
    ASSIGNABLE
  }

  private record Variable(String name, String type, Access access) {}

  /** What the code at one point may use. {@code result} is null where it may not return a value. */
  private static final class Scope {
    final List<Variable> variables = new ArrayList<>();
    String result;
    boolean inLoop;
    int nesting;

    Scope copy() {
      Scope copy = new Scope();
      copy.variables.addAll(variables);
      copy.result = result;
      copy.inLoop = inLoop;
      copy.nesting = nesting;
      return copy;
    }

    List<Variable> of(String type, boolean assignable) {
      return variables.stream()
          .filter(v -> v.type.equals(type) && (!assignable || v.access == Access.ASSIGNABLE))
          .toList();
    }
  }

  private Generator(long seed) {
    random = new SplittableRandom(seed);
    large = random.nextInt(8) == 0;
    for (int count = 2 + random.nextInt(7); count > 0; count--) {
      features.add(
          pick(GRAMMAR.features().stream().filter(each -> !each.equals("confined")).toList()));
    }
    // Its rules crowd out all others, so it is not drawn with them.
    if (seed % 12 == 5) {
      features.add("confined");
    }
    for (String common : List.of("escapes", "merges", "loops", "exceptions", "helpers")) {
      if (random.nextInt(3) == 0) {
        features.add(common);
      }
    }
    for (Type type : GRAMMAR.types().values()) {
      if (features.contains(type.feature()) && !Set.of("bool", "key").contains(type.name())) {
        types.add(type.name());
      }
    }
    types.add("cell");
    GRAMMAR.rules().stream().filter(this::isEnabled).forEach(this::add);
  }

  static Tree program(long seed) {
    return new Generator(seed).program();
  }

  static Set<String> features(long seed) {
    return new Generator(seed).features;
  }

  private Tree program() {
    List<Tree> parts = new ArrayList<>();
    int members = 1 + random.nextInt(large ? 3 : 2);
    for (int count = rules.containsKey("member") ? members : 0; count > 0; count--) {
      statementsLeft = 1 + random.nextInt(large ? 4 : 2);
      parts.add(derive("member", new Scope(), 2));
    }
    statementsLeft = 2 + random.nextInt(large ? 14 : 5);
    parts.add(derive("program", new Scope(), 2));
    return Tree.of("file", parts);
  }

  private boolean isEnabled(Rule rule) {
    return features.contains(rule.feature())
        && rule.holes().stream()
            .map(GRAMMAR.types()::get)
            .allMatch(type -> type == null || features.contains(type.feature()));
  }

  private void add(Rule rule) {
    List<Rule> known = rules.computeIfAbsent(rule.name(), name -> new ArrayList<>());
    for (int i = 0; i < rule.weight(); i++) {
      known.add(rule);
    }
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** Favours locals, which may be virtual, over parameters. */
  private String recent(List<Variable> variables) {
    return variables.get(
            Math.max(random.nextInt(variables.size()), random.nextInt(variables.size())))
        .name;
  }

  private Tree expression(String type, Scope scope, int depth) {
    List<Variable> variables = scope.of(type, false);
    // A stream can be used only once, so its variables are mostly left alone.
    int odds = STREAMS.contains(type) ? 1 : depth <= 0 ? 9 : type.equals("int") ? 2 : 6;
    if (!variables.isEmpty() && random.nextInt(10) < odds) {
      return Tree.of(type, List.of(Tree.text(recent(variables))));
    }
    return derive(type, scope, depth);
  }

  private Tree derive(String name, Scope scope, int depth) {
    for (int tries = 0; depth >= -1 && tries < 20; tries++) {
      Rule rule = pick(rules.get(name));
      String chosen = pick(types);
      if (applies(rule, chosen, scope, depth)) {
        return expand(rule, chosen, scope.copy(), depth);
      }
    }
    Type type = GRAMMAR.types().get(name);
    return Tree.of(name, List.of(Tree.text(type == null ? "" : "(" + type.simplest() + ")")));
  }

  private boolean applies(Rule rule, String chosen, Scope scope, int depth) {
    List<String> holes = rule.holes();
    boolean topLevel = rule.name().equals("member") || rule.name().equals("program");
    for (String hole : holes) {
      int equals = hole.indexOf('=');
      boolean possible =
          equals >= 0
              ? !scope.of(resolve(hole.substring(equals + 1), chosen), equals == 0).isEmpty()
              : switch (hole) {
                case "loop" -> scope.inLoop;
                case "result" -> scope.result != null;
                case "block" -> topLevel || (scope.nesting < MAX_NESTING && statementsLeft > 0);
                default -> true;
              };
      if (!possible) {
        return false;
      }
    }
    return depth > 0 || holes.size() <= depth + 1;
  }

  private static String resolve(String type, String chosen) {
    return type.equals("T") ? chosen : type;
  }

  private Tree expand(Rule rule, String chosen, Scope scope, int depth) {
    Map<String, String> bound = new HashMap<>(Map.of("this", "this"));
    List<Tree> children = new ArrayList<>();
    for (int i = 0; i < rule.parts().size(); i++) {
      String part = rule.parts().get(i);
      children.add(i % 2 == 0 ? Tree.text(part) : fill(part, chosen, bound, scope, depth));
    }
    for (Rule added : rule.added()) {
      List<String> parts = new ArrayList<>(added.parts());
      for (int i = 1; i < parts.size(); i += 2) {
        String hole = parts.get(i);
        parts.set(i, bound.containsKey(hole) ? "'" + bound.get(hole) : resolve(hole, chosen));
      }
      add(new Rule("core", added.weight(), resolve(added.name(), chosen), parts, List.of()));
    }
    if (!GRAMMAR.types().containsKey(rule.name())) {
      children.add(Tree.text("\n"));
    }
    return Tree.of(rule.name(), children);
  }

  private Tree fill(String hole, String chosen, Map<String, String> bound, Scope scope, int depth) {
    String type = hole.equals("result") ? scope.result : resolve(hole, chosen);
    if (GRAMMAR.types().containsKey(type)) {
      return expression(type, scope, depth - 1);
    } else if (hole.equals("block")) {
      return block(scope);
    }
    String[] words = hole.split("[=:;!^']", -1);
    if (words.length == 1) {
      return Tree.text(directive(hole, chosen, bound, scope));
    }
    String right = resolve(words[1], chosen);
    switch (hole.charAt(words[0].length())) {
      case '\'' -> {
        return Tree.text(words[1]);
      }
      case '=' -> {
        String name = recent(scope.of(right, words[0].isEmpty()));
        bound.put(words[0], name);
        return Tree.text(name);
      }
      case '!' -> scope.variables.add(new Variable(bound.get(words[0]), right, Access.ASSIGNABLE));
      case '^' -> scope.result = right;
      case ':' -> scope.variables.add(new Variable(bound.get(words[0]), right, Access.FINAL));
      default -> scope.variables.add(new Variable(bound.get(words[0]), right, Access.READ_ONLY));
    }
    return Tree.text("");
  }

  private String directive(String hole, String chosen, Map<String, String> bound, Scope scope) {
    switch (hole) {
      case "~" -> {
        // In an anonymous class, "this" is another object.
        scope.variables.removeIf(v -> v.access != Access.FINAL || v.name.equals("this"));
        scope.inLoop = false;
        scope.result = null;
      }
      case "-" -> scope.variables.clear();
      case "@" -> scope.inLoop = true;
      case "loop" -> {}
      case "Type" -> {
        return GRAMMAR.types().get(chosen).java();
      }
      case "padding" -> {
        return "H = H * 31 ^ H >>> 3; ".replace("H", bound.get("h")).repeat(110);
      }
      default -> {
        return bound.computeIfAbsent(hole, name -> name + names++);
      }
    }
    return "";
  }

  /** Statements, whose declarations stay in scope for the rest of the template's braces. */
  private Tree block(Scope outer) {
    Scope scope = outer.copy();
    boolean outermost = scope.nesting++ == 0;
    List<Tree> statements = new ArrayList<>();
    for (int count = outermost ? random.nextInt(large ? 4 : 3) : random.nextInt(4) / 3;
        count > 0;
        count--) {
      statements.add(declaration(scope));
    }
    int count = 1 + random.nextInt(outermost ? 5 : 3);
    for (; count > 0 && statementsLeft > 0; count--) {
      statementsLeft--;
      statements.add(derive("stmt", scope, large ? 2 + random.nextInt(2) : 2));
    }
    if (outermost) {
      // Reading the objects last shows what the statements did to them, and lets them die.
      for (Variable cell : scope.of("cell", false)) {
        if (random.nextBoolean()) {
          statements.add(Tree.of("stmt", List.of(Tree.text("Env.log(" + cell.name + ".a);\n"))));
        }
      }
      outer.variables.clear();
      outer.variables.addAll(scope.variables);
    }
    return Tree.of("block", statements);
  }

  private Tree declaration(Scope scope) {
    String type = pick(types);
    String name = "v" + names++;
    Tree value = derive(type, scope, 1 + random.nextInt(2));
    boolean isFinal = random.nextInt(3) == 0;
    scope.variables.add(new Variable(name, type, isFinal ? Access.FINAL : Access.ASSIGNABLE));
    String head = GRAMMAR.types().get(type).java() + " " + name + " = ";
    return Tree.of("stmt", List.of(Tree.text(head), value, Tree.text(";\n")));
  }
}
