package samples;

/** Each method's name says whether its first allocation outlives it. */
public class Escapes {
  static Object kept;

  static class Cell {
    Object content;

    Cell self() {
      return this;
    }

    int size() {
      return 1;
    }

    void fill(Object value) {
      content = value;
    }
  }

  static class Leaky extends Cell {
    @Override
    int size() {
      kept = this;
      return 2;
    }
  }

  static class Finalized {
    @Override
    @SuppressWarnings("deprecation")
    protected void finalize() {}
  }

  static int boundArray() {
    return new int[2].length;
  }

  static int boundThroughVirtualCall() {
    return new Cell().size();
  }

  static int boundThoughReturnedByACallee() {
    return new Cell().self().self().size();
  }

  static void boundThroughRecursion() {
    even(new Cell(), 4);
  }

  static int boundBuilder() {
    return new StringBuilder().append("a").append(1).length();
  }

  static int capturedInALocalObject() {
    Object value = new Object();
    Cell cell = new Cell();
    cell.fill(value);
    return cell.content == value ? 1 : 0;
  }

  static int capturedList() {
    java.util.List<Object> list = new java.util.ArrayList<>();
    return list.iterator().hasNext() ? 1 : 0;
  }

  static int escapesThroughAnOverride() {
    Cell cell = new Leaky();
    return cell.size();
  }

  static void escapesAfterBeingReturned() {
    kept = new Cell().self();
  }

  static Object escapesByReturn() {
    return new Cell().self();
  }

  static void escapesThroughRecursion() {
    swap(new Cell(), null, 3);
  }

  static void escapesThroughARecursiveResult() {
    kept = last(new Cell(), null, 1);
  }

  static void escapesIntoAParameter(Cell cell) {
    cell.content = new Object();
  }

  static void escapesThroughAliasedParameters() {
    Object value = new Object();
    Cell cell = new Cell();
    move(cell, cell, value);
  }

  static void escapesThroughACopy() {
    Object value = new Object();
    Object[] from = {value};
    Object[] to = new Object[1];
    System.arraycopy(from, 0, to, 0, 1);
    kept = to.clone()[0];
  }

  static void escapesWithItsHolder() {
    Object value = new Object();
    Cell cell = new Cell();
    kept = cell;
    cell.fill(value);
  }

  static Runnable escapesInALambda() {
    Cell cell = new Cell();
    return () -> cell.fill(null);
  }

  static void escapesToUnknownCode(java.util.List<Object> list) {
    list.add(new Object());
  }

  static void escapesByThrow() {
    throw new IllegalStateException();
  }

  static int escapesToTheFinalizer() {
    return new Finalized().getClass().getModifiers();
  }

  static void even(Cell cell, int count) {
    if (count > 0) {
      odd(cell, count - 1);
    }
  }

  static void odd(Cell cell, int count) {
    even(cell, count - 1);
  }

  static void swap(Object first, Object second, int count) {
    if (count == 0) {
      kept = second;
    } else {
      swap(second, first, count - 1);
    }
  }

  static Object last(Object first, Object second, int count) {
    return count == 0 ? second : last(second, first, count - 1);
  }

  static void move(Cell into, Cell from, Object value) {
    into.content = value;
    kept = from.content;
  }
}
