package dev.escapade.analysis.alias;

import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.Names;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.objectweb.asm.Type;

/** Spells out the references of one line, shortest first, and sorts them into sets by object. */
final class References {
  private final AliasAnalysis analysis;
  private final ClassInfo context;
  private final int depth;
  private final Map<Integer, Set<String>> sets = new TreeMap<>();
  private final Map<String, Set<String>> types = new TreeMap<>();
  private boolean truncated;

  private record Reference(String name, TypeRef declared, BitSet objects, int depth) {}

  References(AliasAnalysis analysis, ClassInfo context, int depth) {
    this.analysis = analysis;
    this.context = context;
    this.depth = depth;
  }

  void add(List<LineProbes.Local> locals, List<BitSet> values, Heap state) {
    Deque<Reference> work = new ArrayDeque<>();
    for (int i = 0; i < locals.size(); i++) {
      work.add(
          new Reference(
              locals.get(i).name(), new TypeRef(context, locals.get(i).type()), values.get(i), 0));
    }
    for (int count = 0; !work.isEmpty() && count < Aliases.MAX_REFERENCES; count++) {
      Reference reference = work.remove();
      Map<TypeRef, BitSet> byType = new LinkedHashMap<>();
      reference.objects.stream()
          .filter(object -> fits(object, reference.declared))
          .forEach(
              object -> {
                TypeRef type = analysis.typeOf(object);
                types
                    .computeIfAbsent(reference.name, key -> new TreeSet<>())
                    .add(type == null ? "? extends " + reference.declared : type.toString());
                byType
                    .computeIfAbsent(type == null ? reference.declared : type, key -> new BitSet())
                    .set(object);
                (type == null ? state.exposed() : Heap.only(object))
                    .stream()
                        .filter(each -> fits(each, reference.declared))
                        .forEach(
                            each ->
                                sets.computeIfAbsent(each, key -> new TreeSet<>())
                                    .add(reference.name));
              });
      if (reference.depth < depth) {
        byType.forEach((type, holders) -> extend(reference, type, holders, state, work));
      }
    }
    truncated |= !work.isEmpty();
  }

  private boolean fits(int object, TypeRef declared) {
    TypeRef type = analysis.typeOf(object);
    return type == null || type.isSubtypeOf(declared) != Answer.NO;
  }

  private static void extend(
      Reference from, TypeRef type, BitSet holders, Heap state, Deque<Reference> work) {
    if (type.isArray() && Kind.of(type.component().type()) == Kind.REF) {
      work.add(
          new Reference(
              from.name + Heap.ELEMENT,
              type.component(),
              state.load(holders, Heap.ELEMENT),
              from.depth + 1));
    }
    ClassInfo holder = type.resolve();
    List<FieldInfo> fields =
        Objects.requireNonNullElse(holder == null ? null : Hierarchy.layout(holder), List.of());
    for (int i = 0; i < fields.size(); i++) {
      FieldInfo field = fields.get(i);
      BitSet held =
          Kind.of(field.descriptor()) == Kind.REF && !field.owner().isPlatform()
              ? state.load(holders, field.toString())
              : new BitSet();
      if (!held.isEmpty()) {
        boolean shadowed =
            fields.stream().skip(i + 1L).anyMatch(later -> later.name().equals(field.name()));
        String name =
            (shadowed ? Names.withoutPackages(Names.of(field.owner())) + "::" : "") + field.name();
        work.add(
            new Reference(
                from.name + "." + name,
                new TypeRef(field.owner(), Type.getType(field.descriptor())),
                held,
                from.depth + 1));
      }
    }
  }

  Aliases.Line toLine(int line) {
    List<Aliases.ReferenceSet> all = new ArrayList<>();
    sets.forEach(
        (object, references) ->
            all.add(
                new Aliases.ReferenceSet(
                    object == Heap.OUTSIDE
                        ? "made elsewhere"
                        : "new "
                            + analysis.typeOf(object)
                            + " at "
                            + analysis.site(object).position(),
                    references)));
    return new Aliases.Line(line, all, types, truncated);
  }
}
