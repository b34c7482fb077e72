package dev.escapade.analysis.types;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** What some JDK methods do with references, where their code is native or would lose too much. */
final class Models {
  private static final Set<String> BUILDERS =
      Jdk.lang("StringBuilder", "StringBuffer", "AbstractStringBuilder");
  private static final Set<String> THREAD_STATE =
      Set.of(
          "join",
          "interrupt",
          "isInterrupted",
          "isAlive",
          "setDaemon",
          "isDaemon",
          "setName",
          "getName",
          "setPriority",
          "getPriority",
          "getState",
          "getId",
          "threadId",
          "isVirtual");
  private static final String SEQUENCE = "java/lang/CharSequence";

  private final Template template;
  private final Moment moment;
  private final MethodInfo method;
  private final List<Integer> arguments;
  private final int result;

  Models(Template template, Moment moment, MethodInfo method, List<Integer> arguments, int result) {
    this.template = template;
    this.moment = moment;
    this.method = method;
    this.arguments = arguments;
    this.result = result;
  }

  /** Whether virtual calls may select a method of this class that has a model. */
  static boolean covers(String owner) {
    return owner.equals(Jdk.THREAD) || BUILDERS.contains(owner);
  }

  /** Adds the model's statements, and says whether there is one. */
  boolean apply() {
    if (!method.owner().isPlatform()) {
      return false;
    }
    String owner = method.owner().name();
    return switch (owner) {
      case Hierarchy.OBJECT -> object();
      case Jdk.THREAD -> thread();
      case "java/lang/System" -> system();
      case "java/util/Arrays" -> arrays();
      case "java/util/Objects" -> objects();
      case "java/lang/reflect/Array" -> newArray();
      default -> (Jdk.isValue(owner) || BUILDERS.contains(owner)) && text();
    };
  }

  static int copy(Template template, Moment moment, String type, int original) {
    int copy = template.make(Site.array(moment, type, false));
    copyElements(template, moment, original, copy);
    return copy;
  }

  private static void copyElements(Template template, Moment moment, int from, int to) {
    int elements = template.variable(Hierarchy.OBJECT);
    template.touch(from, Site.ANY_ARRAY, moment);
    template.touch(to, Site.ANY_ARRAY, moment);
    template.load(elements, from, Slot.ELEMENTS);
    template.store(to, Slot.ELEMENTS, elements, moment);
  }

  private boolean onlyUses() {
    arguments.forEach(argument -> template.touch(argument, Hierarchy.OBJECT, moment));
    template.move(result, Template.UNKNOWN);
    return true;
  }

  private boolean object() {
    if (method.name().equals("clone")) {
      // The copy counts as one more object of the original's site.
      template.touch(arguments.get(0), Hierarchy.OBJECT, moment);
      template.move(result, arguments.get(0));
    } else if (method.name().equals("toString")) {
      new Calls(template).callBack(moment, Hierarchy.OBJECT, "hashCode", "()I", arguments.get(0));
    } else if (!method.isConstructor() && !method.name().equals("equals")) {
      return onlyUses();
    }
    return true;
  }

  private boolean thread() {
    if (method.isConstructor()) {
      Type[] types = Type.getArgumentTypes(method.descriptor());
      for (int i = 0; i < types.length; i++) {
        if (types[i].getInternalName().equals(Slot.TARGET.type())) {
          template.store(arguments.get(0), Slot.TARGET, arguments.get(i + 1), moment);
        } else {
          template.leak(arguments.get(i + 1), Cause.passedTo("a thread", moment.position()));
        }
      }
    } else if (method.name().equals("start") && arguments.size() == 1) {
      Spawns.start(template, moment, method.owner(), arguments.get(0));
    } else if (method.name().equals("run")) {
      int target = template.variable(Slot.TARGET.type());
      template.load(target, arguments.get(0), Slot.TARGET);
      new Calls(template).callBack(moment, Slot.TARGET.type(), "run", "()V", target);
    } else {
      return (THREAD_STATE.contains(method.name()) || method.name().equals("holdsLock"))
          && onlyUses();
    }
    return true;
  }

  private boolean system() {
    if (method.name().equals("arraycopy")) {
      copyElements(template, moment, arguments.get(0), arguments.get(2));
      return true;
    }
    return method.name().equals("identityHashCode") && onlyUses();
  }

  private boolean arrays() {
    Type returned = Type.getReturnType(method.descriptor());
    if (method.name().startsWith("copyOf") && method.is(Opcodes.ACC_PUBLIC)) {
      String type = isFlat(returned) ? returned.getDescriptor() : Site.ANY_ARRAY;
      template.move(result, copy(template, moment, type, arguments.get(0)));
      return true;
    }
    return !method.name().startsWith("parallel")
        && isFlat(returned)
        && Arrays.stream(Type.getArgumentTypes(method.descriptor())).allMatch(Models::isFlat)
        && onlyUses();
  }

  private boolean objects() {
    boolean check =
        method.name().equals("requireNonNull") && !method.descriptor().contains("Supplier");
    if (check) {
      template.move(result, arguments.get(0));
    }
    return check;
  }

  private boolean newArray() {
    boolean plain = method.name().equals("newInstance") && method.descriptor().contains(";I)");
    if (plain) {
      template.move(result, template.make(Site.array(moment, Site.ANY_ARRAY, false)));
    }
    return plain;
  }

  /** Strings, boxes and builders copy what they are given, and keep none of it. */
  private boolean text() {
    Type returned = Type.getReturnType(method.descriptor());
    Type[] types = Type.getArgumentTypes(method.descriptor());
    boolean self =
        BUILDERS.contains(returned.getInternalName())
            || returned.getInternalName().equals("java/lang/Appendable");
    if (!(self || isFlat(returned) || returned.getInternalName().equals(SEQUENCE))
        || !Arrays.stream(types).allMatch(type -> isFlat(type) || isText(type))) {
      return false;
    }
    Calls calls = new Calls(template);
    boolean compares = method.name().equals("equals") || method.name().equals("compareTo");
    for (int i = 0; i < types.length && !compares; i++) {
      int argument = arguments.get(method.isStatic() ? i : i + 1);
      if (isText(types[i])) {
        calls.callBack(moment, Hierarchy.OBJECT, "toString", Jdk.TO_STRING, argument);
      }
      if (types[i].getInternalName().equals(SEQUENCE)) {
        readSequence(argument);
      }
    }
    arguments.forEach(argument -> template.touch(argument, Hierarchy.OBJECT, moment));
    template.move(
        result, self ? arguments.get(0) : isFlat(returned) ? Template.UNKNOWN : Template.VALUE);
    return true;
  }

  private void readSequence(int sequence) {
    ClassInfo type = Objects.requireNonNull(Hierarchy.find(method.owner(), SEQUENCE));
    for (MethodInfo reader : type.methods()) {
      if ((sequence >= 0 || sequence == Template.UNKNOWN)
          && !reader.is(Opcodes.ACC_STATIC | Opcodes.ACC_PRIVATE)
          && !reader.descriptor().endsWith("Stream;")) {
        template.add(Outside.call(moment.repeated(), type, reader, true, sequence));
      }
    }
  }

  private static boolean isText(Type type) {
    String name = type.getInternalName();
    return name.equals(Hierarchy.OBJECT) || name.equals(SEQUENCE) || BUILDERS.contains(name);
  }

  /** Whether a type leads to no object that is followed. */
  private static boolean isFlat(Type type) {
    return type.getSort() < Type.ARRAY
        || type.getDescriptor().length() == 2
        || Jdk.isValue(type.getInternalName());
  }
}
