package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.SourceFrame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** The links and synthetic line numbers that one method's code refers to. */
final class Tables {
  private static final int MAX_LINE = 0xFFFF;

  private final long token;
  private final Map<Link, Integer> links = new LinkedHashMap<>();
  private final Map<List<SourceFrame>, Integer> lines = new LinkedHashMap<>();
  private int nextLine;

  Tables(long token, int firstLine) {
    this.token = token;
    this.nextLine = firstLine;
  }

  /** The call site that performs a link for a node. */
  AbstractInsnNode call(Link link, Node node) {
    links.putIfAbsent(link, links.size());
    Type[] operands = node.inputs().stream().map(input -> input.kind().type()).toArray(Type[]::new);
    String name = link.getClass().getSimpleName();
    return new InvokeDynamicInsnNode(
        name,
        Type.getMethodDescriptor(node.kind().type(), operands),
        Link.BOOTSTRAP,
        token,
        links.get(link));
  }

  /**
   * The position's own line if it is in the rewritten method, else one that stands for its frames.
   */
  int line(Position position) {
    if (position.caller() == null && position.line() >= 0) {
      return position.line();
    }
    List<SourceFrame> frames = new ArrayList<>();
    for (Position at = position; at != null; at = at.caller()) {
      frames.add(
          new SourceFrame(
              at.context().key(),
              at.method().name(),
              at.method().descriptor(),
              at.context().sourceFile(),
              at.line()));
    }
    int line = lines.computeIfAbsent(List.copyOf(frames), key -> nextLine++);
    if (line > MAX_LINE) {
      throw new Refusal("the class has no line numbers left for inlined code");
    }
    return line;
  }

  Rewrite finish(ClassInfo owner, MethodNode code) {
    Map<Integer, List<SourceFrame>> byLine = new HashMap<>();
    lines.forEach((frames, line) -> byLine.put(line, frames));
    return new Rewrite(
        owner.key(), code, token, List.copyOf(links.keySet()), Map.copyOf(byLine), nextLine);
  }
}
