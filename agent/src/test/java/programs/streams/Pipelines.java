package programs.streams;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Runs every pipeline on every input, undisturbed and with each interference at each moment, and
 * prints all that it did. The error stream names those that the JDK ran on the most ordinary input.
 */
public final class Pipelines {
  private static final List<Integer> SOME = List.of(1, 2, 3, 4, 17, 33);
  private static final int[] MOMENTS = {0, 1, 2, 5};
  private static final List<Consumer<Collection<Integer>>> INTERFERENCES =
      List.of(
          source -> {
            throw new ArithmeticException("from a lambda");
          },
          source -> source.add(14),
          source -> source.addAll(List.of(5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 16, 18)),
          source -> source.remove(17),
          source -> source.remove(1),
          Collection::clear,
          source -> {
            if (source instanceof ArrayList<Integer> list) {
              list.trimToSize();
            } else if (source instanceof List<Integer> list) {
              list.set(list.size() - 1, 99);
            }
          });

  private Pipelines() {}

  @SuppressWarnings("serial")
  private static final class Backwards extends ArrayList<Integer> {
    Backwards() {
      super(SOME);
    }

    @Override
    public Stream<Integer> stream() {
      return super.stream().sorted(Comparator.reverseOrder());
    }
  }

  @SuppressWarnings("JdkObsolete")
  private static Object[] sources(Class<?> type) {
    if (type == List.class) {
      return new Object[] {
        new ArrayList<>(SOME),
        new ArrayList<>(),
        new ArrayList<>(Arrays.asList(1, null, 3)),
        SOME,
        List.of(4),
        Arrays.asList(3, 2, 1, 4),
        new LinkedList<>(SOME),
        new Backwards(),
        null
      };
    } else if (type == Set.class) {
      return new Object[] {
        new HashSet<>(SOME),
        new HashSet<>(),
        new LinkedHashSet<>(SOME),
        Set.of(3),
        Set.of(),
        new TreeSet<>(SOME)
      };
    } else if (type == Map.class) {
      Map<Integer, Integer> map = new HashMap<>();
      SOME.forEach(key -> map.put(key, key * 10));
      return new Object[] {map, new HashMap<>(), new LinkedHashMap<>(map), new TreeMap<>(map)};
    } else if (type == Deque.class) {
      Deque<Integer> wrapped = new ArrayDeque<>(SOME.subList(2, 6));
      wrapped.addFirst(2);
      wrapped.addFirst(1);
      return new Object[] {
        new ArrayDeque<>(SOME),
        wrapped,
        new ArrayDeque<>(),
        new LinkedList<>(SOME),
        new LinkedList<>(),
        new LinkedList<>(Arrays.asList(1, null))
      };
    } else if (type == NavigableSet.class) {
      NavigableSet<Integer> reversed = new TreeSet<>(Comparator.reverseOrder());
      reversed.addAll(SOME);
      return new Object[] {
        new TreeSet<>(SOME),
        reversed,
        new TreeSet<>(),
        new TreeSet<>(SOME).descendingSet(),
        new TreeSet<>(SOME).headSet(20)
      };
    } else if (type == NavigableMap.class) {
      NavigableMap<Integer, Integer> map = new TreeMap<>();
      SOME.forEach(key -> map.put(key, 100 - key));
      return new Object[] {
        map,
        new TreeMap<>(),
        new TreeMap<>(map).descendingMap(),
        new TreeMap<>(map).tailMap(2, true)
      };
    } else if (type == int[].class) {
      return new Object[] {new int[] {0, 1, 2, 3, Integer.MAX_VALUE}, new int[0], null};
    } else if (type == double[].class) {
      return new Object[] {
        new double[] {1e16, 1, 1, 1, 0.1, -1e16, 0.7},
        new double[] {1, 1e-16, 1e-16, 3, 1e-16},
        new double[] {0.1, 0.2, 0.3, 1e9},
        new double[] {1e308, 1e308, 1},
        new double[] {-0.0},
        new double[] {0.0, -0.0},
        new double[] {1, Double.NaN},
        new double[0]
      };
    }
    long[] ends = {
      1,
      6,
      -1,
      Integer.MIN_VALUE,
      Integer.MAX_VALUE - 1,
      Integer.MAX_VALUE,
      Long.MIN_VALUE,
      Long.MAX_VALUE - 1,
      Long.MAX_VALUE
    };
    List<long[]> ranges = new ArrayList<>();
    for (long from : ends) {
      for (long to : ends) {
        ranges.add(new long[] {from, to});
      }
    }
    Collections.swap(ranges, 0, 1);
    return ranges.toArray();
  }

  public static void main(String[] arguments) throws IllegalAccessException {
    StringBuilder out = new StringBuilder();
    for (Class<?> type :
        List.of(
            OverCollections.class,
            OverOthers.class,
            OverNumbers.class,
            InOrder.class,
            Nested.class,
            LeftAlone.class)) {
      Method[] methods = type.getDeclaredMethods();
      Arrays.sort(methods, Comparator.comparing(Method::getName));
      for (Method method : methods) {
        if (!Modifier.isPrivate(method.getModifiers()) && !method.isSynthetic()) {
          runAll(method, out);
        }
      }
    }
    System.out.print(out);
  }

  private static void runAll(Method method, StringBuilder out) throws IllegalAccessException {
    Class<?> type = method.getParameterTypes()[0];
    int ways = type.isInterface() ? INTERFERENCES.size() : type.isArray() ? 1 : 0;
    for (int source = 0; source < sources(type).length; source++) {
      if (run(method, source, -1, 0, out).sawJdkPipeline && source == 0) {
        System.err.println(
            "jdk " + method.getDeclaringClass().getSimpleName() + "." + method.getName());
      }
      for (int way = 0; way < ways; way++) {
        for (int moment : MOMENTS) {
          run(method, source, moment, way, out);
        }
      }
    }
  }

  @SuppressWarnings("unchecked")
  private static Witness run(Method method, int index, int moment, int way, StringBuilder out)
      throws IllegalAccessException {
    Object source = sources(method.getParameterTypes()[0])[index];
    Collection<Integer> target =
        source instanceof Map<?, ?> map
            ? new Keys((Map<Integer, Integer>) map)
            : source instanceof Collection<?> ? (Collection<Integer>) source : null;
    Witness witness = new Witness(moment, () -> INTERFERENCES.get(way).accept(target));
    out.append(method.getName()).append(List.of(index, way, moment)).append(' ');
    try {
      Object result =
          source instanceof long[] range
              ? method.invoke(null, range[0], range[1], witness)
              : method.invoke(null, source, witness);
      out.append(Arrays.deepToString(new Object[] {result}));
      out.append(result == null ? "" : result.getClass().getName());
    } catch (InvocationTargetException e) {
      describe(e.getCause(), out);
    }
    out.append(" saw ").append(witness.log).append('\n');
    return witness;
  }

  private static void describe(Throwable thrown, StringBuilder out) {
    out.append(thrown instanceof NullPointerException ? thrown.getClass() : thrown);
    for (StackTraceElement frame : thrown.getStackTrace()) {
      if (frame.getClassName().startsWith("programs.")) {
        out.append(' ').append(frame.getMethodName()).append(':').append(frame.getLineNumber());
      }
    }
  }

  /** The keys of a map, which can be added to. */
  private static final class Keys extends java.util.AbstractCollection<Integer> {
    private final Map<Integer, Integer> map;

    Keys(Map<Integer, Integer> map) {
      this.map = map;
    }

    @Override
    public boolean add(Integer key) {
      return map.put(key, key) == null;
    }

    @Override
    public java.util.Iterator<Integer> iterator() {
      return map.keySet().iterator();
    }

    @Override
    public int size() {
      return map.size();
    }
  }
}
