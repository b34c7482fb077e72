package programs.suites;

import static com.google.common.collect.testing.features.CollectionFeature.ALLOWS_NULL_QUERIES;
import static com.google.common.collect.testing.features.CollectionFeature.KNOWN_ORDER;
import static com.google.common.collect.testing.features.CollectionFeature.SUPPORTS_ITERATOR_REMOVE;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multiset;
import com.google.common.collect.testing.ListTestSuiteBuilder;
import com.google.common.collect.testing.MapTestSuiteBuilder;
import com.google.common.collect.testing.NavigableSetTestSuiteBuilder;
import com.google.common.collect.testing.SetTestSuiteBuilder;
import com.google.common.collect.testing.TestStringListGenerator;
import com.google.common.collect.testing.TestStringMapGenerator;
import com.google.common.collect.testing.TestStringSetGenerator;
import com.google.common.collect.testing.TestStringSortedSetGenerator;
import com.google.common.collect.testing.TestsForListsInJavaUtil;
import com.google.common.collect.testing.TestsForMapsInJavaUtil;
import com.google.common.collect.testing.TestsForQueuesInJavaUtil;
import com.google.common.collect.testing.TestsForSetsInJavaUtil;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.features.MapFeature;
import com.google.common.collect.testing.google.ListMultimapTestSuiteBuilder;
import com.google.common.collect.testing.google.MultisetTestSuiteBuilder;
import com.google.common.collect.testing.google.TestStringListMultimapGenerator;
import com.google.common.collect.testing.google.TestStringMultisetGenerator;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.function.Supplier;
import junit.framework.Test;

/** Guava's collection suites, for its own collections and for the JDK's. */
final class GuavaSuites {
  private GuavaSuites() {}

  static Map<String, Supplier<Test>> all() {
    Map<String, Supplier<Test>> suites = new LinkedHashMap<>();
    suites.put("ImmutableList", GuavaSuites::list);
    suites.put("ImmutableSet", GuavaSuites::set);
    suites.put("ImmutableSortedSet", GuavaSuites::sortedSet);
    suites.put("ImmutableMap", GuavaSuites::map);
    suites.put("LinkedHashMultiset", GuavaSuites::multiset);
    suites.put("LinkedListMultimap", GuavaSuites::multimap);
    suites.put("JdkLists", TestsForListsInJavaUtil::suite);
    suites.put("JdkQueues", TestsForQueuesInJavaUtil::suite);
    suites.put("JdkSets", TestsForSetsInJavaUtil::suite);
    suites.put("JdkMaps", TestsForMapsInJavaUtil::suite);
    return suites;
  }

  private static Test list() {
    return ListTestSuiteBuilder.using(
            new TestStringListGenerator() {
              @Override
              protected List<String> create(String[] elements) {
                return ImmutableList.copyOf(elements);
              }
            })
        .named("list")
        .withFeatures(CollectionSize.ANY, CollectionFeature.SERIALIZABLE, ALLOWS_NULL_QUERIES)
        .createTestSuite();
  }

  private static Test set() {
    return SetTestSuiteBuilder.using(
            new TestStringSetGenerator() {
              @Override
              protected Set<String> create(String[] elements) {
                return ImmutableSet.copyOf(elements);
              }
            })
        .named("set")
        .withFeatures(CollectionSize.ANY, KNOWN_ORDER, ALLOWS_NULL_QUERIES)
        .createTestSuite();
  }

  private static Test sortedSet() {
    return NavigableSetTestSuiteBuilder.using(
            new TestStringSortedSetGenerator() {
              @Override
              protected SortedSet<String> create(String[] elements) {
                return ImmutableSortedSet.copyOf(elements);
              }
            })
        .named("sorted set")
        .withFeatures(CollectionSize.ANY, KNOWN_ORDER, ALLOWS_NULL_QUERIES)
        .createTestSuite();
  }

  private static Test map() {
    return MapTestSuiteBuilder.using(
            new TestStringMapGenerator() {
              @Override
              protected Map<String, String> create(Map.Entry<String, String>[] entries) {
                Map<String, String> map = new LinkedHashMap<>();
                Arrays.stream(entries).forEach(entry -> map.put(entry.getKey(), entry.getValue()));
                return ImmutableMap.copyOf(map);
              }
            })
        .named("map")
        .withFeatures(CollectionSize.ANY, KNOWN_ORDER, MapFeature.ALLOWS_ANY_NULL_QUERIES)
        .createTestSuite();
  }

  private static Test multiset() {
    return MultisetTestSuiteBuilder.using(
            new TestStringMultisetGenerator() {
              @Override
              protected Multiset<String> create(String[] elements) {
                return LinkedHashMultiset.create(Arrays.asList(elements));
              }
            })
        .named("multiset")
        .withFeatures(
            CollectionSize.ANY,
            KNOWN_ORDER,
            CollectionFeature.GENERAL_PURPOSE,
            CollectionFeature.ALLOWS_NULL_VALUES)
        .createTestSuite();
  }

  private static Test multimap() {
    return ListMultimapTestSuiteBuilder.using(
            new TestStringListMultimapGenerator() {
              @Override
              protected ListMultimap<String, String> create(Map.Entry<String, String>[] entries) {
                ListMultimap<String, String> map = LinkedListMultimap.create();
                Arrays.stream(entries).forEach(entry -> map.put(entry.getKey(), entry.getValue()));
                return map;
              }
            })
        .named("multimap")
        .withFeatures(
            CollectionSize.ANY,
            KNOWN_ORDER,
            SUPPORTS_ITERATOR_REMOVE,
            MapFeature.GENERAL_PURPOSE,
            MapFeature.ALLOWS_NULL_KEYS,
            MapFeature.ALLOWS_NULL_VALUES,
            MapFeature.ALLOWS_ANY_NULL_QUERIES)
        .createTestSuite();
  }
}
