package workloads.idioms;

import java.util.*;
import workloads.Workload;

/** One for-each loop sees several kinds of short list. */
public final class MixedIterators implements Workload {
  private final List<List<String>> tags = new ArrayList<>();

  public MixedIterators() {
    for (int i = 0; i < 1000; i++) {
      String[] words = {"a" + i, "bb", "ccc"};
      tags.add(
          switch (i % 4) {
            case 0 -> new ArrayList<>(Arrays.asList(words));
            case 1 -> Arrays.asList(words);
            case 2 -> List.of(words);
            default -> Collections.unmodifiableList(new ArrayList<>(Arrays.asList(words)));
          });
    }
  }

  private static int letters(List<String> words) {
    int count = 0;
    for (String word : words) count += word.length();
    return count;
  }

  @Override
  public long run() {
    long total = 0;
    for (List<String> words : tags) total += letters(words);
    return total;
  }
}
