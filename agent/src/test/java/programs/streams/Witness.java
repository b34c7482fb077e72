package programs.streams;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collector;

/** Records what a pipeline shows to its lambdas, and interferes at one of those moments. */
final class Witness {
  final StringBuilder log = new StringBuilder();
  boolean sawJdkPipeline;

  private final int moment;
  private final Runnable interference;
  private int count;

  Witness(int moment, Runnable interference) {
    this.moment = moment;
    this.interference = interference;
  }

  <T> T see(T value) {
    log.append(value).append(' ');
    if (moment < 0) {
      for (StackTraceElement frame : new Throwable().getStackTrace()) {
        sawJdkPipeline |= frame.getClassName().matches("java\\.util\\.stream\\.\\w+Pipeline.*");
      }
    }
    if (count++ == moment) {
      interference.run();
    }
    return value;
  }

  /** A count that is sometimes illegal and sometimes 0. */
  int amount() {
    return moment < 0 ? 2 : moment - 1;
  }

  Collector<Integer, List<Integer>, String> collector() {
    return new Collector<>() {
      @Override
      public Supplier<List<Integer>> supplier() {
        log.append("supplier ");
        return () -> see(new ArrayList<>());
      }

      @Override
      public BiConsumer<List<Integer>, Integer> accumulator() {
        log.append("accumulator ");
        return List::add;
      }

      @Override
      public BinaryOperator<List<Integer>> combiner() {
        log.append("combiner ");
        return (left, right) -> left;
      }

      @Override
      public Function<List<Integer>, String> finisher() {
        log.append("finisher ");
        return all -> "finished " + all;
      }

      @Override
      public Set<Characteristics> characteristics() {
        log.append("characteristics ");
        return Set.of();
      }
    };
  }
}
