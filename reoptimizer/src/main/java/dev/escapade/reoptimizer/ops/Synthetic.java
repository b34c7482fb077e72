package dev.escapade.reoptimizer.ops;

import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.reoptimizer.Assumption;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Type;

/** An operation that only optimised code has. */
public sealed interface Synthetic extends Op.Extension {
  @Override
  default boolean isPure() {
    return true;
  }

  /** An object with all fields zero, whose inlined constructor follows. */
  record Allocate(ClassInfo type) implements Synthetic {
    /** Scalar replacement removes it, and reports that it did. */
    @Override
    public boolean isPure() {
      return false;
    }
  }

  /**
   * A call without effect that cannot throw. Scalar replacement moves it to where its result is
   * used.
   */
  record Deferred(Op.Invoke call) implements Synthetic {}

  /** An object with these fields set from the inputs and the rest zero. */
  record Materialize(ClassInfo type, List<FieldInfo> fields) implements Synthetic {}

  /** 1 if the input is not null and of exactly this class. */
  record IsExact(ClassInfo type) implements Synthetic {}

  /** 1 if the input is known to come from this lambda expression. 0 is always a safe answer. */
  record IsLambda(String site) implements Synthetic {}

  /**
   * 1 if the input is of exactly this type, of this length if an array, and not allocated yet. 0 is
   * always a safe answer.
   */
  record IsVirtual(TypeRef type, int length) implements Synthetic {
    public IsVirtual(ClassInfo type) {
      this(TypeRef.of(type), -1);
    }
  }

  /**
   * The input, handed over to a variant. It is null instead where {@link IsVirtual} has held and
   * nothing here uses the object again, so that the variant's copy is the only one.
   */
  record Release(ClassInfo type) implements Synthetic {}

  /** A value that a lambda captured. Only where {@link IsLambda} has held. */
  record Capture(String site, int index) implements Synthetic {}

  /** 1 if the input is a lambda from the heap of this name. 0 is always a safe answer. */
  record IsStoredLambda(ClassInfo host, String name) implements Synthetic {}

  /** A value that such a lambda captured. Only where {@link IsStoredLambda} has held. */
  record StoredCapture(ClassInfo host, int index, Type type) implements Synthetic {}

  /** 1 while the rewrite may run and these assumptions hold. */
  record Guard(Set<Assumption> assumptions) implements Synthetic {
    @Override
    public String toString() {
      return "Guard" + assumptions.stream().map(each -> each.expected().name()).distinct().toList();
    }
  }

  /** Reports its input as the receiver of a call. */
  record Probe(String site) implements Synthetic {
    private static final String REACH = "!";

    /** The probe that only tells whether this one's call runs. */
    public Probe reach() {
      return new Probe(site + REACH);
    }

    public boolean isReach() {
      return site.endsWith(REACH);
    }

    @Override
    public boolean isPure() {
      return false;
    }
  }

  /** The end of the input's constructor, which freezes its final fields (JLS 17.5.1). */
  record Freeze() implements Synthetic {
    @Override
    public boolean isPure() {
      return false;
    }
  }
}
