package dev.escapade.guards.trace;

import dev.escapade.guards.Guards;
import dev.escapade.guards.jdk.Bridge;
import dev.escapade.guards.link.Stubs;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Drops the frames that linkage adds from a sequence of frames, innermost first. Frames of the
 * JDK's plumbing are held back until the frame below them shows who called them.
 *
 * @param <F> the type of a frame
 */
final class Sieve<F> {
  private static final String INVOKE = "java.lang.invoke.";
  private static final String GUARDS = Guards.class.getPackageName();
  private static final List<String> OWN =
      List.of(GUARDS + ".link.", GUARDS + ".jdk.", GUARDS + ".trace.", GUARDS + ".event.");

  private final Consumer<F> out;
  private final List<F> held = new ArrayList<>();
  private final List<String> heldNames = new ArrayList<>();
  private boolean belowLinkage;

  Sieve(Consumer<F> out) {
    this.out = out;
  }

  /** Whether frames of this class exist only because of linkage or a hook. */
  static boolean isLinkage(String className) {
    return isOwn(className) || className.contains(Stubs.MARK);
  }

  /** Whether a class belongs to the guards. */
  static boolean isOwn(String className) {
    if (className.startsWith(GUARDS)) {
      for (String prefix : OWN) {
        if (className.startsWith(prefix)) {
          return true;
        }
      }
    }
    return className.equals(Bridge.NAME);
  }

  static boolean isPlumbing(String className) {
    return className.startsWith(INVOKE)
        || className.equals("jdk.internal.misc.Unsafe")
        || className.equals("java.lang.Class");
  }

  /**
   * Takes the next frame.
   *
   * @param callsLink whether the frame above, if any, is where an {@code invokedynamic} of
   *     rewritten code enters its target
   */
  void accept(F frame, String className, boolean callsLink) {
    if (isOwn(className) || className.startsWith("java.lang.Object" + Stubs.MARK)) {
      drop(0);
      belowLinkage = true;
    } else if (className.contains(Stubs.MARK)) {
      flush();
      belowLinkage = true;
    } else if (belowLinkage && className.startsWith(INVOKE)) {
      return;
    } else if (isPlumbing(className)) {
      belowLinkage = false;
      held.add(frame);
      heldNames.add(className);
    } else {
      belowLinkage = false;
      int keep = held.size();
      while (callsLink && keep > 0 && isLambdaForm(heldNames.get(keep - 1))) {
        keep--;
      }
      drop(keep);
      flush();
      out.accept(frame);
    }
  }

  /** Passes on what is held back; called at the end too. */
  void flush() {
    for (F frame : held) {
      out.accept(frame);
    }
    drop(0);
  }

  private void drop(int from) {
    while (held.size() > from) {
      held.remove(held.size() - 1);
      heldNames.remove(heldNames.size() - 1);
    }
  }

  private static boolean isLambdaForm(String className) {
    return className.startsWith(INVOKE + "LambdaForm$") || className.endsWith("$Holder");
  }

  /** Whether a frame is the first of an {@code invokedynamic}; only thread dumps show those. */
  static boolean entersCallSite(String className, String method) {
    return className.startsWith(INVOKE)
        && (method.equals("linkToTargetMethod") || method.equals("linkToCallSite"));
  }
}
