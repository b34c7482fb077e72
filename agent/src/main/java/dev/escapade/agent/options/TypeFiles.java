package dev.escapade.agent.options;

import dev.escapade.reoptimizer.text.TypeLabel;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.objectweb.asm.Type;

/**
 * Reads {@code .type} files, each with one label for strings. What needs the stand-in's class is
 * checked later, by the optimiser, since only the application's loaders can tell where that is.
 */
public final class TypeFiles {
  private static final int VERSION = 1;
  private static final int MAX_FILES = 32;
  private static final int MAX_NAME = 1000;
  private static final List<String> FIELDS =
      List.of(
          "version",
          "name",
          "originalType",
          "optimizedType",
          "methodDefs",
          "effectedMethods",
          "supportedMethods",
          "producingMethods",
          "compatibleLabel",
          "parameterUsage",
          "staticFactory",
          "toOriginalType");

  private TypeFiles() {}

  /** The labels, in the order of their files. */
  public static List<TypeLabel> read(List<Path> files) throws OptionException {
    if (files.size() > MAX_FILES) {
      throw new OptionException("more .type files are given than the limit of " + MAX_FILES);
    }
    Map<String, TypeLabel> labels = new LinkedHashMap<>();
    for (Path file : files.stream().distinct().toList()) {
      JsonField root = JsonField.parse(file.toString(), TextFile.read(file, ".type file"));
      TypeLabel label = label(root);
      TypeLabel earlier = labels.put(label.name(), label);
      if (earlier != null) {
        throw root.get("name").wrong("the label in " + earlier.origin() + " has this name too");
      }
    }
    return List.copyOf(labels.values());
  }

  static TypeLabel label(JsonField root) throws OptionException {
    JsonField version = root.get("version");
    if (!version.isAbsent() && version.number() != VERSION) {
      throw version.wrong(
          "it is " + version.number() + ", but this agent reads version " + VERSION);
    }
    root.object(FIELDS);
    if (!className(root.get("originalType")).equals("java/lang/String")) {
      throw root.get("originalType").wrong("only java.lang.String can have a stand-in");
    }
    Set<String> compatible = new HashSet<>();
    for (JsonField other : root.get("compatibleLabel").list()) {
      compatible.add(other.word());
    }
    return new TypeLabel(
        root.file(),
        Spelling.shorten(root.get("name").word()),
        className(root.get("optimizedType")),
        methodName(root.get("staticFactory")),
        methodName(root.get("toOriginalType")),
        methods(root),
        Set.copyOf(compatible));
  }

  private static List<TypeLabel.Method> methods(JsonField root) throws OptionException {
    Map<String, Method> defined = definitions(root.get("methodDefs"));
    Set<String> effected = ids(root.get("effectedMethods"), defined);
    Set<String> supported = ids(root.get("supportedMethods"), defined);
    Set<String> producing = ids(root.get("producingMethods"), defined);
    if (effected.isEmpty()) {
      throw root.get("effectedMethods").wrong("it names no method, so the label is never used");
    }
    for (JsonField id : root.get("producingMethods").list()) {
      if (lookUp(id, id.word(), defined).getReturnType() != String.class) {
        throw id.wrong("the method does not return a String");
      }
    }
    Map<String, Set<Integer>> parameters = new LinkedHashMap<>();
    for (Map.Entry<String, JsonField> usage : root.get("parameterUsage").entries().entrySet()) {
      JsonField indexes = usage.getValue();
      parameters.put(usage.getKey(), parameters(indexes, lookUp(indexes, usage.getKey(), defined)));
    }
    List<TypeLabel.Method> methods = new ArrayList<>();
    defined.forEach(
        (id, method) -> {
          // Their result is the object itself, which only a conversion can give.
          boolean converts = List.of("toString", "intern").contains(method.getName());
          if (!converts
              && (effected.contains(id) || supported.contains(id) || producing.contains(id))) {
            methods.add(
                new TypeLabel.Method(
                    id,
                    method.getName(),
                    Type.getMethodDescriptor(method),
                    effected.contains(id),
                    producing.contains(id),
                    parameters.getOrDefault(id, Set.of())));
          }
        });
    return List.copyOf(methods);
  }

  private static Map<String, Method> definitions(JsonField list) throws OptionException {
    Map<String, Method> defined = new LinkedHashMap<>();
    if (list.list().isEmpty()) {
      throw list.wrong("it defines no method");
    }
    for (JsonField definition : list.list()) {
      JsonField id = definition.object(List.of("id", "desc")).get("id");
      Method method = stringMethod(definition.get("desc").object(List.of("name", "signature")));
      if (defined.containsValue(method)) {
        throw definition.get("desc").wrong("this method is defined twice");
      } else if (defined.put(id.word(), method) != null) {
        throw id.wrong("another method has this id too");
      }
    }
    return defined;
  }

  private static Method stringMethod(JsonField description) throws OptionException {
    JsonField name = description.get("name");
    JsonField signature = description.get("signature");
    Map<String, Method> overloads = new TreeMap<>();
    Set<String> names = new TreeSet<>();
    for (Method method : String.class.getMethods()) {
      if (!Modifier.isStatic(method.getModifiers()) && method.getDeclaringClass() == String.class) {
        names.add(method.getName());
        if (method.getName().equals(name.word())) {
          overloads.put(Type.getMethodDescriptor(method), method);
        }
      }
    }
    Method found = overloads.get(signature.word().replace('.', '/'));
    if (overloads.isEmpty()) {
      throw name.wrong(
          "String has no such instance method; did you mean '"
              + Spelling.nearest(name.word(), List.copyOf(names))
              + "'?");
    } else if (found == null) {
      throw signature.wrong(
          "String." + name.word() + " has only " + String.join(" and ", overloads.keySet()));
    }
    return found;
  }

  private static Set<String> ids(JsonField list, Map<String, Method> defined)
      throws OptionException {
    Set<String> ids = new HashSet<>();
    for (JsonField id : list.list()) {
      lookUp(id, id.word(), defined);
      ids.add(id.word());
    }
    return ids;
  }

  private static Method lookUp(JsonField place, String id, Map<String, Method> defined)
      throws OptionException {
    Method method = defined.get(id);
    if (method == null) {
      throw place.wrong(
          "methodDefs has no id '"
              + Spelling.shorten(id)
              + "'; did you mean '"
              + Spelling.nearest(id, defined.keySet().stream().map(Spelling::shorten).toList())
              + "'?");
    }
    return method;
  }

  private static Set<Integer> parameters(JsonField list, Method method) throws OptionException {
    Set<Integer> indexes = new HashSet<>();
    for (JsonField index : list.list()) {
      if (index.number() >= method.getParameterCount()
          || !method.getParameterTypes()[index.number()].isAssignableFrom(String.class)) {
        throw index.wrong(
            method.getName()
                + " takes no string as parameter "
                + index.number()
                + "; the first parameter is 0, and the receiver is not counted");
      }
      indexes.add(index.number());
    }
    return Set.copyOf(indexes);
  }

  private static String className(JsonField field) throws OptionException {
    String name = field.word().replace('.', '/');
    if (name.length() > MAX_NAME
        || !Arrays.stream(name.split("/", -1)).allMatch(TypeFiles::isIdentifier)) {
      throw field.wrong("expected a class name such as com.acme.Rope or com.acme.Text$Rope");
    }
    return name;
  }

  private static String methodName(JsonField field) throws OptionException {
    if (field.word().length() > MAX_NAME || !isIdentifier(field.word())) {
      throw field.wrong("expected the name of a method alone, without its class or parameters");
    }
    return field.word();
  }

  private static boolean isIdentifier(String word) {
    return !word.isEmpty()
        && Character.isJavaIdentifierStart(word.codePointAt(0))
        && word.codePoints()
            .allMatch(
                c -> Character.isJavaIdentifierPart(c) && !Character.isIdentifierIgnorable(c));
  }
}
