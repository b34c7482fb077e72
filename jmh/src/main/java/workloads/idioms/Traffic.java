package workloads.idioms;

import java.util.*;
import java.util.stream.*;

/** Uses shared JDK code with many types, as any real application has by the time it is warm. */
final class Traffic {
  private record A(int x) {}

  private record B(long x) {}

  static long sink;

  @SuppressWarnings("NullAway") // Every key is in the map.
  static void run() {
    Map<Object, Object> map = new HashMap<>();
    Object[] keys = {"a", 1, 2L, 3.0, new A(1), new B(2), List.of(1), 'c'};
    for (Object key : keys) map.put(key, key);
    Object[] equalKeys = {new String("a"), 1, 2L, 3.0, new A(1), new B(2), List.of(1), 'c'};
    List<List<Object>> lists =
        List.of(
            Arrays.asList(keys), new ArrayList<>(List.of(keys)), new LinkedList<>(List.of(keys)));
    for (int i = 0; i < 20_000; i++) {
      int n = i;
      for (Object key : equalKeys) {
        sink += map.get(key).hashCode() + Objects.hash(key, n);
        sink += map.computeIfAbsent(key, k -> n).hashCode();
        sink +=
            Optional.of(key).map(Object::toString).filter(s -> s.length() > n).orElse("").length();
        sink += Optional.of(key).map(Object::hashCode).filter(h -> h > n).map(h -> h + n).orElse(0);
        sink += Optional.of(key).map(Object::getClass).filter(Class::isRecord).isPresent() ? 1 : 0;
      }
      for (List<Object> list : lists) {
        list.forEach(x -> sink++);
        list.forEach(x -> sink += n);
        list.forEach(x -> sink -= n);
        sink += list.stream().filter(Objects::nonNull).mapToInt(Object::hashCode).sum();
        sink += list.stream().map(Object::getClass).filter(Class::isRecord).count();
        sink += list.stream().filter(x -> x != list).mapToInt(x -> n).max().orElse(0);
        sink +=
            list.stream()
                .filter(x -> n > 5)
                .mapToInt(x -> 1)
                .boxed()
                .collect(Collectors.toList())
                .size();
      }
    }
  }

  private Traffic() {}
}
