package dev.escapade.agent.controller;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.SourceFrame;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;

/**
 * A rewrite as it is kept for the next time that its class is assembled. The code is stored as a
 * class file, in a small part of the memory that a tree of instructions takes.
 */
final class PackedRewrite {
  private final byte[] code;
  private final ClassKey owner;
  private final long token;
  private final List<Link> links;
  private final Map<Integer, List<SourceFrame>> lines;
  private final int nextLine;

  PackedRewrite(Rewrite rewrite) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(Opcodes.V17, 0, rewrite.owner().name(), null, Hierarchy.OBJECT, null);
    rewrite.code().accept(writer);
    code = writer.toByteArray();
    owner = rewrite.owner();
    token = rewrite.token();
    links = rewrite.links();
    lines = rewrite.lines();
    nextLine = rewrite.nextLine();
  }

  Rewrite unpack() {
    ClassNode holder = new ClassNode();
    new ClassReader(code).accept(holder, 0);
    return new Rewrite(owner, holder.methods.get(0), token, links, lines, nextLine);
  }

  boolean hasLinks() {
    return !links.isEmpty();
  }

  @Nullable List<SourceFrame> framesAt(int line) {
    return lines.get(line);
  }
}
