package programs.controller;

import java.util.function.LongSupplier;

/** For each argument, sets the property {@code fault} and runs a fresh copy of {@link Summing}. */
public final class Faults {
  private Faults() {}

  public static void main(String[] places) throws ReflectiveOperationException {
    for (String place : places) {
      System.setProperty("fault", place);
      LongSupplier work = (LongSupplier) new Copies("Summing").make("Summing");
      long result = work.getAsLong();
      System.out.println(result + (Meter.bytesOf(work) < 1_000 ? " rewritten" : " original"));
    }
  }
}
