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

  static class Sink {
    void take(Object value) {}

    static Sink quiet() {
      return new Sink();
    }

    static Sink either(boolean loud) {
      return loud ? new Keeper() : new Sink();
    }

    static void feed(Sink sink, Object value) {
      sink.take(value);
    }
  }

  static class Keeper extends Sink {
    @Override
    void take(Object value) {
      kept = value;
    }
  }

  static class Holder {
    final Object held;
    Object other;

    Holder(Object held) {
      this.held = held;
    }

    Object held() {
      return held;
    }

    void show() {
      kept = other;
    }
  }

  static class Derived extends Holder {
    Derived(Object held) {
      super(held);
    }

    @Override
    void show() {
      kept = held;
    }
  }

  static class Published extends Holder {
    Published(Object held) {
      super(held);
      kept = this;
    }
  }

  static class FinalizedHolder extends Holder {
    FinalizedHolder(Object held) {
      super(held);
    }

    @Override
    @SuppressWarnings("deprecation")
    protected void finalize() {}
  }

  static class Announced {
    Object held;

    Announced(Object held) {
      kept = this;
      this.held = held;
    }
  }

  static class Copied extends Holder implements Cloneable {
    Copied(Object held) {
      super(held);
    }

    Object copy() throws CloneNotSupportedException {
      return clone();
    }
  }

  static void boundAsAnArgumentOfANewReceiver() {
    Object value = new Object();
    Sink.feed(new Sink(), value);
  }

  static void boundAsAnArgumentOfAFactorysResult() {
    Sink.quiet().take(new Object());
  }

  static void escapesInTheSecondContext() {
    Object value = new Object();
    Sink.feed(new Sink(), value);
    Sink.feed(new Keeper(), value);
  }

  static void escapesToOneOfTwoReceivers(boolean loud) {
    Sink.either(loud).take(new Object());
  }

  static boolean boundInAHolder() {
    Holder holder = new Holder(new Object());
    holder.show();
    return holder.held() == null;
  }

  static boolean boundInTwoHolders() {
    return ((Holder) new Derived(new Holder(new Object())).held()).held == null;
  }

  static void escapesOutOfAHolder() {
    kept = new Holder(new Object()).held();
  }

  static void escapesOutOfTwoHolders() {
    kept = ((Holder) new Holder(new Derived(new Object())).held()).held;
  }

  static void escapesInAHoldersOverride() {
    new Derived(new Object()).show();
  }

  static Object escapesWithAReturnedHolder() {
    return new Derived(new Object());
  }

  static void escapesWithAHolderThatPublishesItself() {
    new Published(new Object()).show();
  }

  static boolean escapesIntoAPublishedHolder() {
    return new Announced(new Object()).held == null;
  }

  static void escapesWithAFinalizedHolder() {
    new FinalizedHolder(new Object()).show();
  }

  static void escapesWithAHoldersClone() throws CloneNotSupportedException {
    kept = new Copied(new Object()).copy();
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

  static int boundList() {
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
