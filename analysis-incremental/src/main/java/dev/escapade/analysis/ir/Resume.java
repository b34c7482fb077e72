package dev.escapade.analysis.ir;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What it takes to go on from a call in unoptimised code. A node that has one ends its inputs with
 * the values of {@code live} in every frame, outermost first.
 */
public final class Resume {
  private final Frame frame;
  private final Node call;
  private final List<Node> live;
  private final int locks;
  private final int size;

  /**
   * One copy of a method's code in the graph being optimised.
   *
   * @param code the method's unchanged graph
   * @param generated whether the code has no frame of its own in stack traces
   * @param caller the call that it was inlined at, or null for the method being compiled
   * @param at that call's position
   */
  public record Frame(
      Graph code, boolean generated, @Nullable Resume caller, @Nullable Position at) {
    /** The number of locks that the frames above hold. */
    public int lockBase() {
      return caller == null ? 0 : caller.frame.lockBase() + caller.locks;
    }
  }

  /**
   * Describes a call in {@code frame.code()}.
   *
   * @param live the nodes of that graph that are needed after the call
   * @param locks the number of locks that the frame itself holds at the call
   */
  public Resume(Frame frame, Node call, List<Node> live, int locks) {
    this.frame = frame;
    this.call = call;
    this.live = live;
    this.locks = locks;
    this.size = live.size() + (frame.caller == null ? 0 : frame.caller.size);
  }

  public Frame frame() {
    return frame;
  }

  public int locks() {
    return locks;
  }

  public Node call() {
    return call;
  }

  public List<Node> live() {
    return live;
  }

  /** The number of values in all frames. */
  public int size() {
    return size;
  }
}
