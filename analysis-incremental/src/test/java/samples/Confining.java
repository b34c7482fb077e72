package samples;

import java.util.ArrayList;
import java.util.List;

/** Programs for the locality analysis. None of them is run. */
public final class Confining {
  private Confining() {}

  static Object published;

  static final class Kept {}

  static final class Given {}

  static final class Holder {
    Object value;

    static Holder of(Object value) {
      Holder holder = new Holder();
      holder.value = value;
      return holder;
    }
  }

  /** Kept and Given meet in one factory, one field and one kind of list. */
  public static void meet() {
    List<Holder> kept = new ArrayList<>();
    List<Holder> given = new ArrayList<>();
    kept.add(Holder.of(new Kept()));
    given.add(Holder.of(new Given()));
    System.out.println(given.get(0).value);
    System.out.println(kept.get(0).value.hashCode());
  }

  static native void keep(Object value);

  public static void callNative() {
    published = new Kept();
    keep(new Given());
  }

  public static void publish() {
    published = new Kept();
  }

  @SuppressWarnings({"deprecation", "removal"})
  static final class Finalized {
    final Given given = new Given();

    @Override
    protected void finalize() {
      System.out.println(given.hashCode());
    }
  }

  public static void dropFinalized() {
    System.out.println(new Finalized().hashCode());
  }

  static final class Counted {
    int count;

    void add() {
      count++;
    }
  }

  public static void loopAndBranch(boolean flag) {
    Counted always = new Counted();
    Counted sometimes = new Counted();
    for (int i = 0; i < 3; i++) {
      for (int k = 0; k < 3; k++) {
        always.add();
        if (flag) {
          sometimes.add();
        }
      }
    }
  }
}
