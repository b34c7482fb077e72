package dev.escapade.analysis.types;

import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** What one method does with references. Each of its contours has its own copy of the variables. */
public final class Template {
  /** Stands for a primitive, null, or a result that nobody needs. */
  public static final int NONE = -1;

  /** Holds every object that code outside the analysis has. */
  static final int UNKNOWN = -2;

  /** Holds the strings and boxes. */
  static final int VALUE = -3;

  /** Holds the JDK's arrays of length zero. */
  static final int EMPTY = -4;

  private final @Nullable MethodInfo method;
  private final boolean bridge;
  final List<String> types = new ArrayList<>();
  final List<Integer> parameters = new ArrayList<>();
  final List<Statement> statements = new ArrayList<>();
  final Set<Confinement.Source> sources = new LinkedHashSet<>();
  int result = NONE;
  double work;

  /**
   * A bridge only passes a call on: it is a lambda's object, or picks one of many receivers. The
   * graph of a {@link Confinement} counts as one too.
   */
  Template(@Nullable MethodInfo method, boolean bridge) {
    this.method = method;
    this.bridge = bridge;
  }

  /** The method, or for a bridge the one that holds it; null for the root of an activity. */
  public @Nullable MethodInfo method() {
    return method;
  }

  public boolean isBridge() {
    return bridge;
  }

  public boolean isPlatform() {
    return method != null && method.owner().isPlatform();
  }

  public List<Statement> statements() {
    return statements;
  }

  /** The variable of {@code this}, or {@link #NONE}. */
  public int self() {
    return method == null || parameters.isEmpty() || (!bridge && method.isStatic())
        ? NONE
        : parameters.get(0);
  }

  /** The estimated operations of one call, without its callees. */
  public double work() {
    return work;
  }

  /** A new variable for values of a type. */
  int variable(Type type) {
    return type.getSort() < Type.ARRAY ? NONE : variable(type.getInternalName());
  }

  int variable(String type) {
    if (Jdk.isValue(type)) {
      return VALUE;
    }
    types.add(type);
    return types.size() - 1;
  }

  void add(Statement statement) {
    statements.add(statement);
  }

  void move(int to, int from) {
    if (to >= 0 && from != NONE) {
      add(new Statement.Move(to, from));
    }
  }

  void leak(int from, Cause cause) {
    if (from >= 0) {
      add(new Statement.Leak(from, cause));
    }
  }

  void touch(int base, String owner, Moment moment) {
    if (base >= 0 || base == UNKNOWN) {
      add(new Statement.Touch(base, owner, moment.frequency()));
    }
  }

  void load(int to, int base, Slot slot) {
    if (to >= 0 && base != NONE) {
      add(new Statement.Load(to, base, slot));
    }
  }

  void store(int base, Slot slot, int from, Moment moment) {
    if (from != NONE && base != NONE) {
      add(new Statement.Store(base, slot, from, moment.position()));
    }
  }

  /** A new variable that holds the objects of a site. */
  int make(Site site) {
    int made = variable(Hierarchy.OBJECT);
    add(new Statement.New(made, site));
    return made;
  }

  /** Whether this is JDK code that does nothing but use its receiver, and so needs no contour. */
  boolean isInert() {
    if (!isPlatform() || bridge) {
      return false;
    }
    for (Statement statement : statements) {
      if (!(statement instanceof Statement.Touch touch && touch.base() == self())) {
        return false;
      }
    }
    return true;
  }

  @Override
  public String toString() {
    return method == null ? "a root" : Names.of(method);
  }
}
