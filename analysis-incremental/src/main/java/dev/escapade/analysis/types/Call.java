package dev.escapade.analysis.types;

import java.util.ArrayList;
import java.util.List;

/** One call in one contour, and the contours that it may run. */
public final class Call {
  final MethodContour caller;
  private final Statement.Invoke statement;
  final List<MethodContour> targets = new ArrayList<>(1);

  /** Whether the arguments have been given to code that is not analysed. */
  boolean outside;

  Call(MethodContour caller, Statement.Invoke statement) {
    this.caller = caller;
    this.statement = statement;
    caller.calls.add(this);
  }

  public Statement.Invoke statement() {
    return statement;
  }

  public List<MethodContour> targets() {
    return targets;
  }

  /** The receivers; empty for a static call. */
  public Cell receivers() {
    return caller.cell(
        statement.method().isStatic() ? Template.NONE : statement.arguments().get(0));
  }
}
