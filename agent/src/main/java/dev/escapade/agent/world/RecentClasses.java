package dev.escapade.agent.world;

import dev.escapade.analysis.world.ClassInfo;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Keeps the most recently used classes alive, up to a total size. The world's other references are
 * weak.
 */
final class RecentClasses {
  /** A parsed class takes about three times the size of its file. */
  private static final int MAX_FILE_BYTES = 3 << 20;

  private final Map<ClassInfo, Boolean> classes = new LinkedHashMap<>(256, 0.75f, true);
  private long size;

  synchronized void touch(ClassInfo type) {
    if (classes.put(type, true) != null) {
      return;
    }
    size += type.bytes().length;
    for (Iterator<ClassInfo> oldest = classes.keySet().iterator();
        size > MAX_FILE_BYTES && classes.size() > 1; ) {
      size -= oldest.next().bytes().length;
      oldest.remove();
    }
  }

  synchronized void clear() {
    classes.clear();
    size = 0;
  }
}
