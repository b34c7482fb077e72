package dev.escapade.guards;

import static java.lang.invoke.MethodType.methodType;
import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.guards.testing.Children;
import dev.escapade.guards.testing.Relinker;
import dev.escapade.guards.testing.Sites;
import dev.escapade.guards.testing.World;
import dev.escapade.reoptimizer.Link;
import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;

/** Prints what linkage and the trace hooks cost. Run it with {@code scripts/linkage-benchmark}. */
public final class LinkageBenchmark {
  private static final String KERNELS = "fixture.Kernels";
  private static final int ROUNDS = 200_000;

  private LinkageBenchmark() {}

  public static void main(String[] arguments) throws Exception {
    World deep = new World();
    Map<String, Supplier<Object>> observers = new LinkedHashMap<>();
    observers.put("new Throwable", Throwable::new);
    observers.put("getStackTrace", () -> new Throwable().getStackTrace());
    observers.put(
        "walk of 5 frames",
        () ->
            StackWalker.getInstance()
                .walk(frames -> frames.skip(4).findFirst().map(StackFrame::toStackTraceElement)));
    Map<String, Double> before = new HashMap<>();
    observers.forEach((name, observer) -> before.put(name, observe(deep, observer)));

    long start = System.nanoTime();
    Guards guards = Guards.install(Children.instrumentation(), new World.RecordingHost());
    long installed = System.nanoTime();
    guards.prepare();
    long prepared = System.nanoTime();
    guards.watchEvents();
    System.out.printf(
        "install %.0f ms, trace hooks %.0f ms, event hooks %.0f ms%n",
        (installed - start) / 1e6,
        (prepared - installed) / 1e6,
        (System.nanoTime() - prepared) / 1e6);

    World tracked =
        new World(
            (world, bytes) -> {
              guards.register(new Sites("fixture/Deep", 1).rewrite(world), world);
              return bytes;
            });
    observers.forEach(
        (name, observer) -> {
          row(name + ", hooks", before.get(name), observe(deep, observer));
          row(name + ", in a rewritten class", before.get(name), observe(tracked, observer));
        });

    World plain = new World();
    World relinked = new World((world, bytes) -> Relinker.rewrite(guards, world, bytes));
    for (String kernel : List.of("fields", "calls", "allocation")) {
      compare(kernel, plain, kernel, relinked, kernel);
    }
    ClassKey point = plain.key(KERNELS + "$Point");
    List<Link.Slot> slots =
        List.of(
            new Link.Slot(point, "x", "I"),
            new Link.Slot(point, "y", "D"),
            new Link.Slot(point, "tag", "Ljava/lang/Object;"));
    new Sites()
        .add(new Link.Guard(List.of()), "()I")
        .add(new Link.Materialize(point, slots), "(IDL)L")
        .add(new Link.IsExact(plain.key(KERNELS + "$Cell")), "(L)I")
        .load(guards, plain);
    compare("materialisation", plain, "allocation", plain, "allocationLinked");
    compare("guard and exact test", plain, "test", plain, "testLinked");
    linking(guards);
  }

  private static double observe(World world, Supplier<Object> observer) {
    Object[] sink = new Object[16];
    Supplier<Object> loop =
        () -> {
          for (int i = 0; i < 2000; i++) {
            sink[i & 15] = observer.get();
          }
          return sink;
        };
    return IntStream.range(0, 80)
        .mapToDouble(i -> time(() -> world.call("fixture.Deep", "at", 40, loop)) / 2000)
        .min()
        .orElseThrow();
  }

  private static void compare(String name, World plain, String first, World linked, String second) {
    double[] best = {Double.MAX_VALUE, Double.MAX_VALUE};
    for (int i = 0; i < 400; i++) {
      best[0] = Math.min(best[0], time(() -> plain.call(KERNELS, first, ROUNDS)));
      best[1] = Math.min(best[1], time(() -> linked.call(KERNELS, second, ROUNDS)));
    }
    row(name, best[0] / ROUNDS, best[1] / ROUNDS);
  }

  /** Links 500 different field reads of one class. */
  private static void linking(Guards guards) throws Exception {
    World world = new World();
    ClassWriter writer = new ClassWriter(0);
    writer.visit(Opcodes.V17, Opcodes.ACC_PUBLIC, "fixture/Many", null, "java/lang/Object", null);
    Sites sites = new Sites();
    for (int i = 0; i < 500; i++) {
      writer.visitField(Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC, "f" + i, "I", null, null);
      sites.add(
          new Link.Field(
              world.key("fixture.Many"), Opcodes.GETSTATIC, "fixture/Many", "f" + i, "I"),
          "()I");
    }
    world.define(writer.toByteArray());
    Class<?> type = sites.load(guards, world).type();
    List<MethodHandle> handles = new ArrayList<>();
    for (int i = 0; i < 500; i++) {
      handles.add(MethodHandles.publicLookup().findStatic(type, "link" + i, methodType(int.class)));
    }
    long metaspace = metaspace();
    double nanos =
        time(
            () -> {
              for (MethodHandle handle : handles) {
                try {
                  assertThat((int) handle.invokeExact()).isZero();
                } catch (Throwable e) {
                  throw new AssertionError(e);
                }
              }
            });
    System.out.printf(
        "linking a site: %.0f us, %d bytes of metaspace%n",
        nanos / 500e3, (metaspace() - metaspace) / 500);
  }

  private static long metaspace() {
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getName().equals("Metaspace"))
        .mapToLong(pool -> pool.getUsage().getUsed())
        .sum();
  }

  private static double time(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return (double) (System.nanoTime() - start);
  }

  private static void row(String name, double without, double with) {
    System.out.printf("%-40s %9.2f ns %9.2f ns %6.2fx%n", name, without, with, with / without);
  }
}
