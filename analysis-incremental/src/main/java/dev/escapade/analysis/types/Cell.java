package dev.escapade.analysis.types;

import dev.escapade.analysis.world.Hierarchy;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A variable or field of one contour: the class contours that it may hold. It only grows. */
public final class Cell {
  private static final ClassContour[] NOTHING = {};

  final String type;

  /** The template or slot that this belongs to, or null if the cell never changes. */
  final @Nullable Object place;

  private ClassContour[] objects = NOTHING;
  private int size;

  /** How many of the objects the watchers have seen. */
  int shown;

  boolean queued;
  List<Consumer<ClassContour>> watchers = List.of();

  Cell(String type, @Nullable Object place) {
    this.type = type;
    this.place = place;
  }

  static Cell constant(ClassContour... objects) {
    Cell cell = new Cell(Hierarchy.OBJECT, null);
    cell.objects = objects;
    cell.size = objects.length;
    cell.shown = objects.length;
    return cell;
  }

  public int size() {
    return size;
  }

  public ClassContour get(int index) {
    return objects[index];
  }

  public List<ClassContour> objects() {
    return Arrays.asList(objects).subList(0, size);
  }

  @SuppressWarnings("ReferenceEquality")
  public boolean contains(ClassContour object) {
    for (int i = size - 1; i >= 0; i--) {
      if (objects[i] == object) {
        return true;
      }
    }
    return false;
  }

  void append(ClassContour object) {
    if (size == objects.length) {
      objects = Arrays.copyOf(objects, Math.max(2, 2 * size));
    }
    objects[size++] = object;
  }
}
