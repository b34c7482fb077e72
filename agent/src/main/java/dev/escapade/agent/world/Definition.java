package dev.escapade.agent.world;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.Objects;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/**
 * What is known about one class of one loader: a prediction of its class file and, once the JVM has
 * shown it, the identity of the code that it really runs. Escapade's own rewrites do not count as
 * part of that code.
 */
public final class Definition {
  private static final long UNKNOWN = 0;

  private final RuntimeLoader loader;
  private final String name;
  private volatile @Nullable WeakReference<ClassInfo> parsed;

  // Guarded by this. The checksum is cheap to take at load; the fingerprint is derived on demand.
  private @Nullable String module;
  private long checksum = UNKNOWN;
  private long fingerprint = UNKNOWN;
  private int version;
  private boolean loaded;
  private int redefinitions;
  private int finishedRedefinitions;

  Definition(RuntimeLoader loader, String name) {
    this.loader = loader;
    this.name = name;
  }

  public ClassKey key() {
    return new ClassKey(loader, name);
  }

  RuntimeLoader loader() {
    return loader;
  }

  /** The parsed class if something still holds it. */
  public @Nullable ClassInfo cached() {
    WeakReference<ClassInfo> reference = parsed;
    return reference == null ? null : reference.get();
  }

  /** The parsed class; null if no source has it, or has other code than the JVM is known to run. */
  public @Nullable ClassInfo info() {
    ClassInfo type = cached();
    if (type == null) {
      Sources.Found found = loader.sources().read(name);
      type = found == null ? null : predict(found);
    }
    if (type != null) {
      loader.world().touch(type);
    }
    return type;
  }

  @Nullable ClassInfo predict(Sources.Found found) {
    long knownChecksum;
    long knownFingerprint;
    int seen;
    String in;
    synchronized (this) {
      knownChecksum = checksum;
      knownFingerprint = fingerprint;
      seen = version;
      in = Objects.requireNonNullElse(module, found.module);
    }
    try {
      ClassInfo type = ClassInfo.parse(found.bytes, loader, in, loader.isJdk());
      boolean plausible =
          knownChecksum == UNKNOWN
              || knownChecksum == checksum(found.bytes)
              || (knownFingerprint != UNKNOWN && knownFingerprint == type.fingerprint());
      if (!plausible || !type.name().equals(name)) {
        return null;
      }
      synchronized (this) {
        if (cached() == null && version == seen) {
          parsed = new WeakReference<>(type);
        }
        return cached();
      }
    } catch (Refusal unreadable) {
      return null;
    }
  }

  /** Notes that the JVM has the class, and returns whether that is news. */
  synchronized boolean markLoaded(Module owner) {
    module = Objects.requireNonNullElse(owner.getName(), "");
    boolean news = !loaded;
    loaded = true;
    return news;
  }

  /** Counts the changes to what is known, so that a slow reader cannot store outdated code. */
  synchronized int version() {
    return version;
  }

  /**
   * Stores the class file that the JVM runs.
   *
   * @param seen the {@link #version} at which the bytes were current
   * @param reconstituted whether the JVM may have rebuilt the file, so that only its fingerprint
   *     can be compared with a source's
   * @return the parsed class, or null if the class has changed again
   * @throws Refusal if the file cannot be analysed
   */
  @Nullable ClassInfo runs(byte[] bytes, int seen, boolean reconstituted) {
    String in;
    synchronized (this) {
      in = Objects.requireNonNullElse(module, "");
    }
    ClassInfo actual = ClassInfo.parse(bytes, loader, in, loader.isJdk());
    long print = reconstituted ? actual.fingerprint() : UNKNOWN;
    long sum = checksum(bytes);
    ClassInfo compared = cached();
    boolean same =
        compared != null
            && compared.module().equals(in)
            && (Arrays.equals(compared.bytes(), bytes)
                || (reconstituted && sameCode(compared, actual)));
    ClassInfo kept = same ? Objects.requireNonNull(compared) : actual;
    ClassInfo replaced;
    synchronized (this) {
      if (version != seen) {
        return null;
      }
      version++;
      replaced = cached();
      parsed = new WeakReference<>(kept);
      checksum = sum;
      fingerprint = print;
    }
    loader.world().touch(kept);
    if (replaced != null && !replaced.equals(kept)) {
      loader.world().outdated(replaced);
    }
    return kept;
  }

  private static boolean sameCode(ClassInfo predicted, ClassInfo actual) {
    try {
      return predicted.fingerprint() == actual.fingerprint()
          && (actual.isPlatform() || LineTables.hash(predicted) == LineTables.hash(actual));
    } catch (Refusal damagedSource) {
      return false;
    }
  }

  /** Forgets which code the class runs, because it is about to change. */
  public void forget() {
    synchronized (this) {
      version++;
      checksum = UNKNOWN;
      fingerprint = UNKNOWN;
    }
  }

  /**
   * Notes, inside the transformer, that another agent has begun to redefine or retransform the
   * class.
   */
  public synchronized void redefinitionBegins() {
    redefinitions++;
  }

  /** What to show to {@link #isCurrent}; to be taken before a retransformation is requested. */
  public synchronized int ticket() {
    return finishedRedefinitions;
  }

  /**
   * Whether the bytes that the transformer has just been handed are the class's latest. The JVM
   * takes them before it waits for a redefinition that is under way, so installing them could undo
   * that one. By now it is over, and a new request will do.
   */
  public synchronized boolean isCurrent(int ticket) {
    finishedRedefinitions = redefinitions;
    return ticket == redefinitions;
  }

  /** The fingerprint of the code that the class runs, or 0 if the JVM has to be asked for it. */
  public long runningFingerprint() {
    int seen;
    synchronized (this) {
      if (fingerprint != UNKNOWN || checksum == UNKNOWN) {
        return fingerprint;
      }
      seen = version;
    }
    ClassInfo type = info();
    long print = type == null ? UNKNOWN : type.fingerprint();
    synchronized (this) {
      if (version == seen) {
        fingerprint = print;
      }
      return fingerprint;
    }
  }

  /** A cheap hash of a class file, never 0. */
  public static long checksum(byte[] bytes) {
    CRC32 crc = new CRC32();
    crc.update(bytes, 0, bytes.length);
    return ((bytes.length + 1L) << 32) | crc.getValue();
  }
}
