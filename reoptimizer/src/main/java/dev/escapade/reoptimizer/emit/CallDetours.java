package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Link;
import org.objectweb.asm.Opcodes;

/**
 * Decides which calls go through a link although they need none. C2 inlines nothing more into a
 * method once that holds 8,000 bytes with its callees, not even {@code Integer.intValue}, and then
 * keeps objects that it used to remove. It always inlines a link, and counts afresh inside it.
 */
final class CallDetours {
  /** A smaller method takes hardly more of that room than its callees did before. */
  private static final int CROWDED = 150;

  private CallDetours() {}

  static boolean areNeededIn(Graph graph) {
    return graph.size() > CROWDED;
  }

  /** Whether a call is one that the JIT may inline, and does the same from a link. */
  static boolean suit(Node call, Member member, Naming naming, MethodInfo root) {
    MethodInfo method = member.method();
    TypeRef result = Declared.type(call);
    return method != null
        && !(call.op() instanceof Op.Invoke invoke
            && invoke.opcode() == Opcodes.INVOKESPECIAL
            && !method.is(Opcodes.ACC_PRIVATE))
        && !(call.op() instanceof Op.Invoke && method.isConstructor())
        && !method.is(Opcodes.ACC_NATIVE)
        && !method.isCallerSensitive()
        // Each turn of a recursion would take three more frames.
        && !method.equals(root)
        && !member.context().name().contains(Link.Variant.MARK)
        && (call.kind() != Kind.REF || (result != null && naming.canName(result)));
  }
}
