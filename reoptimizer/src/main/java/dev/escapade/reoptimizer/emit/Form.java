package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.reoptimizer.Link;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;

/**
 * How one node is written.
 *
 * @param operands the type that each operand must have, or null where any will do
 * @param before instructions that go ahead of the operands
 * @param code instructions that follow them
 * @param link the operation that follows them instead, if this class cannot do it itself
 * @param result the verifier's type of a reference result
 */
record Form(
    List<@Nullable TypeRef> operands,
    List<AbstractInsnNode> before,
    List<AbstractInsnNode> code,
    @Nullable Link link,
    String result) {}
