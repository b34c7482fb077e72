package dev.escapade.agent.profile;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.Profile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The receivers seen at calls, by {@code Position.key()}. It holds names, not classes.
 *
 * @param focus the sampled allocations that the method is compiled for
 * @param probing whether the optimiser should ask about the calls that are not listed
 */
public record ReceiverProfile(Map<String, Seen> seen, Focus focus, boolean probing) {
  public static final ReceiverProfile NONE = new ReceiverProfile(Map.of(), Focus.NONE, false);

  /**
   * The receivers at one call, most frequent first. A key's loader need only resolve its name.
   *
   * @param complete whether there was no other
   * @param count how often the call ran while it was probed
   */
  public record Seen(List<ClassKey> classes, boolean complete, long count) {}

  /** A lambda's name has dots, which no internal name of a class has. */
  private static boolean isLambda(ClassKey receiver) {
    return receiver.name().indexOf('.') >= 0;
  }

  private static @Nullable ClassInfo classOf(ClassKey receiver) {
    return isLambda(receiver) ? null : receiver.loader().find(receiver.name());
  }

  /** Whether no call has other receivers here than in another profile that lists it. */
  public boolean agreesWith(ReceiverProfile other) {
    return seen.entrySet().stream()
        .allMatch(
            each -> {
              Seen theirs = other.seen.get(each.getKey());
              return theirs == null
                  || Set.copyOf(theirs.classes).equals(Set.copyOf(each.getValue().classes));
            });
  }

  public ReceiverProfile withoutProbing() {
    return new ReceiverProfile(seen, focus, false);
  }

  /** This profile for one compilation. */
  public Use use() {
    return new Use(this);
  }

  /**
   * The classes and interfaces above the receivers. A new class below one of them may be a new
   * receiver.
   */
  public Set<String> supertypes() {
    Set<String> names = new HashSet<>();
    for (Seen call : seen.values()) {
      for (ClassKey key : call.classes) {
        ClassInfo type = classOf(key);
        List<ClassInfo> all = type == null || type.isPlatform() ? null : Hierarchy.supertypes(type);
        if (all != null) {
          all.stream()
              .filter(above -> !above.isPlatform())
              .forEach(above -> names.add(above.name()));
        }
      }
    }
    return names;
  }

  /** Answers the optimiser, and remembers the answers. */
  public static final class Use implements Profile {
    private final ReceiverProfile profile;
    private final Map<String, Seen> answers = new HashMap<>();

    private Use(ReceiverProfile profile) {
      this.profile = profile;
    }

    @Override
    public @Nullable Receivers receivers(String site) {
      Seen seen = profile.lookUp(site);
      if (seen == null) {
        return null;
      }
      answers.put(site, seen);
      List<ClassInfo> classes = new ArrayList<>();
      for (ClassKey key : seen.classes) {
        ClassInfo type = classOf(key);
        if (type != null) {
          classes.add(type);
        }
      }
      List<String> lambdas =
          seen.classes.stream().filter(ReceiverProfile::isLambda).map(ClassKey::name).toList();
      return new Receivers(
          classes,
          lambdas,
          seen.complete && classes.size() + lambdas.size() == seen.classes.size());
    }

    @Override
    public long count(String site) {
      Seen seen = profile.seen.get(site);
      if (seen == null) {
        return -1;
      }
      answers.put(site, seen);
      return seen.count;
    }

    @Override
    public boolean probing() {
      return profile.probing;
    }

    @Override
    public boolean isHot() {
      return profile.probing || !profile.seen.isEmpty() || !profile.focus.isEmpty();
    }

    @Override
    public Focus focus() {
      return profile.focus;
    }

    /** The part of the profile that was used, which is enough to compile the method again. */
    public ReceiverProfile answers() {
      return answers.isEmpty() && !profile.probing && profile.focus.isEmpty()
          ? ReceiverProfile.NONE
          : new ReceiverProfile(Map.copyOf(answers), profile.focus, profile.probing);
    }
  }

  /**
   * The receivers at a call. A call in inlined code that has not been probed itself takes what the
   * inlined method saw on its own, which saves a round of probing, unless its callers differ
   * widely.
   */
  private @Nullable Seen lookUp(String site) {
    Seen exact = seen.get(site);
    if (exact != null) {
      return exact;
    }
    for (int at = site.indexOf('>'); at >= 0; at = site.indexOf('>', at + 1)) {
      Seen inner = seen.get(site.substring(at + 1));
      if (inner != null
          && inner.complete
          && !inner.classes.isEmpty()
          && inner.classes.size() <= 2) {
        return inner;
      }
    }
    return null;
  }
}
