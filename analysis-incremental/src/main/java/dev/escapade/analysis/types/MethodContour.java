package dev.escapade.analysis.types;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Some of the calls of one method, with variables of their own. Instances compare by identity. */
public final class MethodContour {
  private static final Cell NONE = Cell.constant();
  private static final Cell UNKNOWN = Cell.constant(ClassContour.UNKNOWN);
  private static final Cell VALUE = Cell.constant(ClassContour.VALUE);
  private static final Cell EMPTY = Cell.constant(ClassContour.EMPTY);

  private final int id;
  private final Template template;
  private final @Nullable Cell[] cells;
  final List<Call> calls = new ArrayList<>(0);
  final List<MethodContour> initializers = new ArrayList<>(0);

  /** The root of the activity that this contour was split off for, if any. */
  @Nullable MethodContour activity;

  /** What tells the objects made here from the others of their sites. */
  @Nullable Object context;

  /** The contour whose call first needed this one. */
  @Nullable MethodContour parent;

  MethodContour(int id, Template template) {
    this.id = id;
    this.template = template;
    this.cells = new Cell[template.types.size()];
  }

  /** The index in {@link TypeInference#methodContours}. */
  public int id() {
    return id;
  }

  public Template template() {
    return template;
  }

  public List<Call> calls() {
    return calls;
  }

  /** The class initialisers that this code may be the first to need. */
  public List<MethodContour> initializers() {
    return initializers;
  }

  public Cell cell(int variable) {
    return switch (variable) {
      case Template.NONE -> NONE;
      case Template.UNKNOWN -> UNKNOWN;
      case Template.VALUE -> VALUE;
      case Template.EMPTY -> EMPTY;
      default -> {
        Cell cell = cells[variable];
        if (cell == null) {
          cell = new Cell(template.types.get(variable), template);
          cells[variable] = cell;
        }
        yield cell;
      }
    };
  }
}
