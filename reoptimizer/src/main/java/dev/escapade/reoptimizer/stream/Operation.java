package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.objectweb.asm.Type;

/** One call of a pipeline, with its arguments as the loop has them. */
record Operation(Member member, Element element, List<Code.Argument> arguments) {
  String name() {
    return member.name();
  }

  Code.Argument argument(int index) {
    return arguments.get(index);
  }

  /** The elements of the stream that an intermediate operation returns. */
  Element produced() {
    return Objects.requireNonNull(
        Element.ofStream(Type.getReturnType(member.descriptor()).getInternalName()));
  }

  /** Makes the same call on another stream. */
  Node repeat(Code code, Node stream) {
    return repeat(code, stream, arguments.stream().map(Code.Argument::value).toList());
  }

  Node repeat(Code code, Node stream, List<Node> values) {
    List<Node> operands = new ArrayList<>(values);
    operands.add(0, stream);
    return code.call(element.stream(), name() + member.descriptor(), operands.toArray(Node[]::new));
  }
}
