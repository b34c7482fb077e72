package dev.escapade.analysis.pointsto;

import dev.escapade.analysis.world.ClassInfo;
import org.jspecify.annotations.Nullable;

/** A node of a points-to escape graph. Equal nodes of different methods' graphs mean the same. */
sealed interface Cell {
  /** Statics, exceptions, the results of unanalysed calls, and all that they reach. */
  Cell GLOBAL = new Global();

  /** See {@link #GLOBAL}. */
  record Global() implements Cell {}

  /**
   * The objects of one allocation site, by its index, or with {@code site} -1 those of one class
   * that callees make; {@code type} is null for arrays, lambdas and boxes. A {@code leaf}, such as
   * a string or an array of primitives, is of no interest to callers.
   */
  record Inside(int site, @Nullable ClassInfo type, boolean leaf) implements Cell {}

  /** What the caller passes. */
  record Parameter(int index) implements Cell {}

  /**
   * What others have stored in a field. A parameter has one such node for each of its own fields,
   * and one, with an empty {@code field}, for all that lies deeper. With {@code root} -1 it is what
   * they have stored in inside nodes.
   */
  record Load(int root, String field) implements Cell {}
}
