package dev.escapade.analysis.alias;

import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The state at one point; immutable, as are the sets in it. Objects are numbered by allocation
 * site. Number {@link #OUTSIDE} stands for objects that unanalysed code made, and for any exposed
 * one.
 *
 * @param fields the objects that each field may hold
 * @param exposed the objects that unanalysed code can reach
 */
record Heap(Map<Slot, BitSet> fields, BitSet exposed) {
  static final int OUTSIDE = 0;
  static final String ELEMENT = "[]";
  static final Heap EMPTY = new Heap(Map.of(), only(OUTSIDE));

  /** A field of an object, named with its declaring class so that shadowed fields differ. */
  record Slot(int object, String field) {}

  static BitSet only(int object) {
    BitSet set = new BitSet();
    set.set(object);
    return set;
  }

  /** The union, which is {@code known} itself if nothing is new. */
  static BitSet union(BitSet known, BitSet more) {
    BitSet all = (BitSet) known.clone();
    all.or(more);
    return all.equals(known) ? known : all;
  }

  /** The merge of two paths, which is {@code known} itself if nothing is new. */
  static Heap join(@Nullable Heap known, Heap more) {
    if (known == null || known == more) {
      return more;
    }
    Map<Slot, BitSet> fields = known.fields;
    for (Map.Entry<Slot, BitSet> entry : more.fields.entrySet()) {
      BitSet old = fields.get(entry.getKey());
      BitSet all =
          old == null || old == entry.getValue() ? entry.getValue() : union(old, entry.getValue());
      if (all != old) {
        fields = fields == known.fields ? new HashMap<>(fields) : fields;
        fields.put(entry.getKey(), all);
      }
    }
    BitSet exposed = union(known.exposed, more.exposed);
    return fields == known.fields && exposed == known.exposed ? known : new Heap(fields, exposed);
  }

  BitSet load(BitSet holders, String field) {
    BitSet result = new BitSet();
    result.set(OUTSIDE, holders.intersects(exposed));
    holders.stream()
        .mapToObj(holder -> fields.get(new Slot(holder, field)))
        .filter(Objects::nonNull)
        .forEach(result::or);
    return result;
  }

  /** An assignment; it {@code replaces} the old value if the holder is one object at run time. */
  Heap store(BitSet holders, String field, BitSet values, boolean replaces) {
    Map<Slot, BitSet> next = new HashMap<>(fields);
    holders.stream()
        .filter(holder -> holder != OUTSIDE)
        .forEach(
            holder ->
                next.merge(
                    new Slot(holder, field),
                    values,
                    replaces ? (old, fresh) -> fresh : Heap::union));
    Heap stored = new Heap(next, exposed);
    return holders.intersects(exposed) ? stored.expose(values) : stored;
  }

  /** Hands objects, and all that they reach, to unanalysed code. */
  Heap expose(BitSet objects) {
    BitSet reached = (BitSet) objects.clone();
    for (int count = 0; count != reached.cardinality(); ) {
      count = reached.cardinality();
      fields.forEach(
          (slot, held) -> {
            if (reached.get(slot.object)) {
              reached.or(held);
            }
          });
    }
    BitSet all = union(exposed, reached);
    return all == exposed ? this : new Heap(fields, all);
  }
}
