package dev.escapade.agent.world;

import dev.escapade.analysis.world.Hierarchy;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicInteger;

/** Which of one loader's classes name which direct supertypes. */
final class SubtypeIndex {
  private static final int MAX_EDGES = 200_000;

  private final Map<String, Set<String>> children = new ConcurrentHashMap<>();
  private final Set<Source> scanned = new HashSet<>();
  private final AtomicInteger edges = new AtomicInteger();

  /** Records a class, and returns whether it is new. */
  boolean add(String name, List<String> supertypes) {
    boolean news = false;
    for (String above : supertypes) {
      if (!above.equals(Hierarchy.OBJECT)
          && edges.get() < MAX_EDGES
          && children
              .computeIfAbsent(above, key -> new ConcurrentSkipListSet<>())
              .add(name.intern())) {
        edges.incrementAndGet();
        news = true;
      }
    }
    return news;
  }

  /** Reads the headers of the classes in those sources that have not been read yet. */
  synchronized void scan(Sources sources) {
    sources.scan(
        scanned,
        bytes -> {
          Header header = Header.of(bytes);
          if (header != null) {
            add(header.name(), header.supertypes());
          }
        });
  }

  /** A live view in the order of the names, of which a caller may read as little as it needs. */
  Set<String> childrenOf(String name) {
    return children.getOrDefault(name, Set.of());
  }
}
