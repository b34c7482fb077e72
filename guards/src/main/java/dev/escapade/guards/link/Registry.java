package dev.escapade.guards.link;

import dev.escapade.guards.LinkedRewrite;
import dev.escapade.guards.jdk.Internals;
import dev.escapade.reoptimizer.Rewrite;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** The rewrites of one install, by token. An entry goes when its class's loader does. */
public final class Registry {
  private final Map<Long, Entry> entries = new ConcurrentHashMap<>();
  private final ReferenceQueue<ClassLoader> collected = new ReferenceQueue<>();
  private boolean closed;

  /** Adds a rewrite, or returns the entry that it already has. */
  public synchronized LinkedRewrite add(Rewrite rewrite, @Nullable ClassLoader loader) {
    if (closed) {
      throw new IllegalStateException("the agent is detached");
    }
    for (Reference<?> dead = collected.poll(); dead != null; dead = collected.poll()) {
      ((Entry) dead).discard();
    }
    Entry entry =
        entries.computeIfAbsent(rewrite.token(), token -> new Entry(rewrite, loader, this));
    if (!entry.isFor(loader, rewrite.owner().name()) || !entry.links().equals(rewrite.links())) {
      throw new IllegalStateException(
          "the token of a rewrite in " + rewrite.owner().name() + " is already in use");
    }
    return entry;
  }

  /** Switches everything off, and refuses further rewrites. */
  public void close() {
    synchronized (this) {
      closed = true;
    }
    entries.values().forEach(Entry::switchOff);
  }

  /** The rewrite with this token, if it was made for this very class. */
  @Nullable Entry find(long token, Class<?> caller) {
    Entry entry = entries.get(token);
    return entry != null && entry.isFor(Internals.loaderOf(caller), Type.getInternalName(caller))
        ? entry
        : null;
  }

  ReferenceQueue<ClassLoader> collected() {
    return collected;
  }

  void remove(Entry entry) {
    entries.remove(entry.token(), entry);
  }
}
