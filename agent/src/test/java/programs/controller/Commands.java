package programs.controller;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/** Does what its arguments say, one after the other, and prints a line for each. */
public final class Commands {
  private static LongSupplier work = new Summing();

  private Commands() {}

  public static void main(String[] args) throws Exception {
    for (String command : args) {
      System.out.println(command + " " + run(command));
    }
  }

  private static Object run(String command) throws Exception {
    switch (command) {
      case "result" -> {
        return work.getAsLong() + " " + Scale.sum();
      }
      case "allocates" -> {
        long unused = work.getAsLong();
        return Meter.bytesOf(work) > 1_000;
      }
      case "settle" -> {
        return Meter.awaitNoAllocation(work);
      }
      case "redefine" -> OtherAgent.redefine(2_000_002);
      case "retransform-unchanged" -> OtherAgent.instrumentation.retransformClasses(Scale.class);
      case "redefine-slowly" -> OtherAgent.redefineSlowly();
      case "child-first" ->
          work =
              (LongSupplier)
                  new Copies(bytes -> OtherAgent.withConstant(bytes, 3_000_003), "Summing", "Scale")
                      .make("Summing");
      case "plugins" -> work = new Plugins();
      case "shift" -> ((Plugins) work).shift();
      case "escaping" -> work = new Escaping();
      case "escape-rarely" -> ((Escaping) work).least = 995;
      case "escape-always" -> ((Escaping) work).least = 0;
      case "wrapped" -> work = new Wrapped();
      case "locks" -> work = new Locking();
      case "spin" -> {
        // Keeps the work hot until the test has seen enough.
        while (System.in.available() == 0) {
          long unused = work.getAsLong();
        }
        System.in.read();
      }
      case "wait" -> System.in.read();
      case "unload" -> {
        return unload();
      }
      default -> throw new IllegalArgumentException(command);
    }
    return "done";
  }

  private static String unload() throws Exception {
    List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
    int optimised = 0;
    for (int i = 0; i < 1_000; i++) {
      optimised += useThrowawayLoader(loaders) ? 1 : 0;
    }
    for (int i = 0; i < 50 && !loaders.isEmpty(); i++) {
      System.gc();
      Thread.sleep(20);
      loaders.removeIf(loader -> loader.refersTo(null));
    }
    return optimised + " optimised, " + loaders.size() + " left";
  }

  private static boolean useThrowawayLoader(List<WeakReference<ClassLoader>> loaders)
      throws Exception {
    Copies loader = new Copies("Summing");
    loaders.add(new WeakReference<>(loader));
    LongSupplier copy = (LongSupplier) loader.make("Summing");
    long unused = copy.getAsLong();
    return Meter.bytesOf(copy) < 1_000;
  }
}
