package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.ir.TypeRef;

/** What one use does to an object that has not been allocated. */
public sealed interface Action {
  Action ESCAPE = new Escape();
  Action IGNORE = new Ignore();
  Action FAIL = new Fail();
  Action COMPARE = new Compare();
  Action FENCE = new Fence();

  /** The use needs the real object. */
  record Escape() implements Action {}

  /** The use has no effect. */
  record Ignore() implements Action {}

  /** The use throws, which the real object is left to do. */
  record Fail() implements Action {}

  /** The use is a comparison of identity. */
  record Compare() implements Action {}

  /** The use keeps reachable all that the object refers to. */
  record Fence() implements Action {}

  /** The use is an atomic update of this slot, which no other thread can see. */
  record Update(int slot) implements Action {}

  /** The use yields this int, also for the real object. */
  record Constant(int value) implements Action {}

  /** The use yields the object's class. */
  record OwnClass(TypeRef type) implements Action {}

  record Load(int slot) implements Action {}

  /** The use stores its last operand. */
  record Store(int slot) implements Action {}

  /** The use loads or stores the slot that its second operand numbers, if it passes its checks. */
  record Element() implements Action {}

  /** The use works on the object in this slot instead. */
  record Forward(int slot) implements Action {}
}
