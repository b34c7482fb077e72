package dev.escapade.reoptimizer;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.reoptimizer.variant.VariantClass;
import java.util.List;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;

/**
 * One operation that rewritten code performs through {@code invokedynamic}, because its class may
 * not name or access what the operation needs.
 *
 * <p>The call site's type has the operands and result of the instruction that it stands for,
 * erased: every reference is {@code Object}, and boolean, byte, char and short are {@code int},
 * which narrow as the JVM narrows them. A {@code context} is the class that the instruction was
 * written in: names resolve by its loader and access is checked with its rights, so that a link
 * throws the errors and initialises the classes that the instruction would, when it would, and no
 * others.
 */
public sealed interface Link {
  /**
   * Links every call site. Its static arguments are the rewrite's secret token and an index into
   * {@link Rewrite#links()}. The class is in {@code java.lang} because every loader and module sees
   * that package.
   */
  Handle BOOTSTRAP =
      new Handle(
          Opcodes.H_INVOKESTATIC,
          "java/lang/EscapadeLinkage",
          "link",
          "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;JI)Ljava/lang/invoke/CallSite;",
          false);

  /**
   * {@code ()I}: 1 while the rewrite is switched on and these assumptions hold, else 0, which sends
   * the frame to unoptimised code. It never throws and initialises nothing.
   */
  record Guard(List<Assumption> assumptions) implements Link {}

  /** {@code ()V}: initialises a class as {@code new} would, and costs nothing afterwards. */
  record Initialize(ClassKey type) implements Link {}

  /** {@code getfield}, {@code putfield}, {@code getstatic} or {@code putstatic}; finals too. */
  record Field(ClassKey context, int opcode, String owner, String name, String descriptor)
      implements Link {}

  /**
   * One of the four {@code invoke} instructions, never of a constructor.
   *
   * @param site tells apart the calls in one class that need a type profile of their own, or is 0
   */
  record Invoke(
      ClassKey context, int opcode, String owner, String name, String descriptor, int site)
      implements Link {
    public Invoke(ClassKey context, int opcode, String owner, String name, String descriptor) {
      this(context, opcode, owner, name, descriptor, 0);
    }
  }

  /** {@code new} and the constructor's call together: takes the arguments, returns the object. */
  record Construct(ClassKey context, String owner, String descriptor) implements Link {}

  /**
   * {@code instanceof}, {@code checkcast} (with the JVM's own exception message), {@code ldc} of a
   * class, or {@code anewarray} or {@code multianewarray} with one operand per dimension.
   *
   * @param descriptor the type tested or loaded; for an allocation, the type of the array itself
   */
  record TypeOperation(ClassKey context, int opcode, String descriptor) implements Link {}

  /** {@code (Object)I}: 1 if the operand is not null and of exactly this class. */
  record IsExact(ClassKey type) implements Link {}

  /**
   * Makes an object of an initialised class without running a constructor, sets the listed fields
   * from the operands, and ends with the barrier that publishes final fields safely.
   */
  record Materialize(ClassKey type, List<Slot> fields) implements Link {}

  /** An instance field, by the class that declares it. */
  record Slot(ClassKey owner, String name, String descriptor) {}

  /**
   * An {@code invokedynamic} whose bootstrap is the JDK's, linked with the context's lookup. All
   * links with one context and {@code site} share one target, so that copies of a lambda expression
   * yield the same class and, if it captures nothing, the same object.
   */
  record Dynamic(
      ClassKey context,
      String site,
      String name,
      String descriptor,
      Handle bootstrap,
      List<Object> arguments)
      implements Link {}

  /**
   * {@code (Object)I}: 1 if the operand is a lambda that {@code host} made. The name is the host,
   * the interface, the body's class, and its name and descriptor, joined by dots, then the number
   * of captured values.
   */
  record IsStoredLambda(ClassKey host, String name) implements Link {}

  /** Reads a captured value from a lambda for which {@link IsStoredLambda} has held. */
  record StoredCapture(ClassKey host, int index, String descriptor) implements Link {}

  /**
   * No call site, but a class to define when a link first has it as its context. It has one private
   * static method, whose call sites use the token and the links of the rewrite that lists it.
   *
   * @param beside the class whose loader, package and protection domain it shares
   * @param method the class's name, the method, and its lines, none of which is an original one
   */
  record Variant(ClassKey beside, Rewrite method) implements Link {
    /** What the name of every such class contains. */
    public static final String MARK = "$$EscapadeVariant";

    public byte[] classFile() {
      return VariantClass.write(method.owner().name(), method.code());
    }
  }

  /** {@code (Object)V}: reports a receiver, which may be null, for {@link Profile#receivers}. */
  record Probe(String site) implements Link {}
}
