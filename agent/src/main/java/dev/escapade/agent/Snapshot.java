package dev.escapade.agent;

import dev.escapade.reoptimizer.Decision;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What the engine has done up to one moment. The JSON report is these records, component by
 * component, so a component's name is part of that format: add, but never rename or remove.
 *
 * @param rewritten the methods that run rewritten code now, as {@code CLASS#METHOD}
 * @param timeline the latest events, oldest first
 * @param guardEvents the latest guard events, oldest first
 * @param refused the latest refusals, oldest first
 */
public record Snapshot(
    Summary summary,
    List<Site> sites,
    List<String> rewritten,
    List<Event> timeline,
    List<GuardEvent> guardEvents,
    List<Refused> refused) {

  public Snapshot {
    sites = List.copyOf(sites);
    rewritten = List.copyOf(rewritten);
    timeline = List.copyOf(timeline);
    guardEvents = List.copyOf(guardEvents);
    refused = List.copyOf(refused);
  }

  /** The snapshot of an engine that has done nothing. */
  public static Snapshot empty() {
    Summary zero = new Summary(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, Map.of(), 0, 0);
    return new Snapshot(zero, List.of(), List.of(), List.of(), List.of(), List.of());
  }

  /**
   * Counts since the engine started.
   *
   * @param methodsRewritten methods that run rewritten code now
   * @param failures internal errors
   * @param refusals methods left alone for a stated reason
   * @param analysisNanos time spent analysing and rewriting, on any thread
   * @param cpuNanos CPU time of the engine, on its own threads and on those that load classes
   * @param bytesSavedEstimate bytes not allocated, had each rewritten site kept the rate that was
   *     sampled before its rewrite
   * @param guardEvents events by the guard's name, of which there are a fixed few
   * @param annotationsVerified classes whose annotation was verified as they loaded
   * @param annotationsIgnored classes whose annotation was damaged, stale or forged
   */
  public record Summary(
      long methodsRewritten,
      long failures,
      long refusals,
      long classesSeen,
      long methodsAnalysed,
      long sitesRemoved,
      long sitesPartial,
      long sitesKept,
      long locksElided,
      long reanalyses,
      long reverts,
      long analysisNanos,
      long cpuNanos,
      long cacheHits,
      long cacheMisses,
      long cacheEntries,
      long bytesSavedEstimate,
      Map<String, Long> guardEvents,
      long annotationsVerified,
      long annotationsIgnored) {
    public Summary {
      guardEvents = Collections.unmodifiableMap(new TreeMap<>(guardEvents));
    }
  }

  /**
   * An allocation or lock, where it is written, and what became of it.
   *
   * @param className with dots; {@code class} in the report
   * @param line negative when the class has no line numbers
   * @param chain the way to where the object escapes, call by call, or empty
   * @param compiledIn the analysed method, as {@code CLASS#METHOD}, which may have inlined the site
   * @param bytesPerSecondBefore the sampled rate before any rewrite, or null if never sampled
   * @param bytesPerSecondAfter the latest sampled rate, or null if not sampled since
   */
  public record Site(
      String className,
      String method,
      int line,
      String type,
      Decision.Verdict verdict,
      String reason,
      Decision.Subject subject,
      List<Frame> chain,
      String compiledIn,
      @Nullable Long bytesPerSecondBefore,
      @Nullable Long bytesPerSecondAfter) {
    public Site {
      chain = List.copyOf(chain);
    }
  }

  /** One step of a reason chain. */
  public record Frame(String className, String method, int line) {}

  /**
   * Something that happened to a method.
   *
   * @param timeMillis since the epoch
   * @param method as {@code CLASS#METHOD}
   */
  public record Event(long timeMillis, Kind kind, String method, String detail) {
    /** What happened. */
    public enum Kind {
      REWRITE,
      REANALYSIS,
      REVERT,
      FAILURE
    }
  }

  /**
   * A change in the JVM that a guard reported.
   *
   * @param timeMillis since the epoch
   * @param subject the class, member or library concerned
   */
  public record GuardEvent(long timeMillis, String guard, String subject, int methodsAffected) {}

  /**
   * Code that is beyond a limit, or malformed, and so was left alone.
   *
   * @param subject a class, or a method as {@code CLASS#METHOD}
   */
  public record Refused(String subject, String reason) {}
}
