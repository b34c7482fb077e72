package dev.escapade.analysis.alias;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.Samples;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import samples.Aliasing;

public class AliasesTest {
  private static final ClassInfo TYPE = Samples.of(Aliasing.class);
  private static BiConsumer<Integer, Object[]> observer;

  private static Aliases analyse(String name) {
    MethodInfo method = Samples.method(TYPE, name);
    return Aliases.of(method, method, 2, new Graphs());
  }

  private static Aliases.Line at(Aliases aliases, String source) throws IOException {
    List<String> lines =
        Files.readAllLines(Path.of("src/test/java/samples/Aliasing.java")).stream()
            .map(String::strip)
            .toList();
    return aliases.lines().stream()
        .filter(line -> lines.get(line.line() - 1).equals(source))
        .findFirst()
        .orElseThrow();
  }

  private static boolean together(Aliases.Line line, String first, String second) {
    return line.sets().stream()
        .anyMatch(set -> set.references().contains(first) && set.references().contains(second));
  }

  @ParameterizedTest
  @ValueSource(strings = {"dispatch", "tree", "recursion", "exceptions", "rayTracer"})
  void everyAliasAndClassSeenAtRunTimeIsPredicted(String name) throws Exception {
    Map<Integer, Aliases.Line> predicted =
        analyse(name).lines().stream().collect(Collectors.toMap(Aliases.Line::line, line -> line));
    LineProbes probes = new LineProbes(Samples.method(TYPE, name));
    Set<String> seen = new HashSet<>();
    observer =
        (index, values) -> {
          LineProbes.Probe probe = probes.probes.get(index);
          Aliases.Line line = predicted.get(probe.line());
          Map<String, Object> references = new HashMap<>();
          for (int i = 0; i < values.length; i++) {
            spell(probe.locals().get(i).name(), values[i], 2, references);
          }
          references.forEach(
              (first, object) -> {
                String where = first + " at line " + probe.line();
                if (line.types().containsKey(first)
                    || !first.matches(".*[.\\[].*")
                    || !isVague(line, first)) {
                  assertThat(line.types().get(first))
                      .as(where)
                      .anyMatch(
                          type ->
                              type.equals(object.getClass().getTypeName()) || type.startsWith("?"));
                  references.forEach(
                      (second, other) -> {
                        if (object == other
                            && !first.equals(second)
                            && line.types().containsKey(second)) {
                          assertThat(together(line, first, second))
                              .as(second + " and " + where)
                              .isTrue();
                          seen.add(second + where);
                        }
                      });
                }
              });
        };
    Class<?> observed = observed(name, probes);
    for (int n = 0; n < 8; n++) {
      observed.getMethod(name, int.class).invoke(null, n);
    }
    assertThat(seen).hasSizeGreaterThan(5);
  }

  /** Fields are not listed below an object whose class is not known. */
  private static boolean isVague(Aliases.Line line, String reference) {
    return line.types().entrySet().stream()
        .anyMatch(
            each ->
                reference.matches(Pattern.quote(each.getKey()) + "[.\\[].*")
                    && each.getValue().contains("? extends java.lang.Object"));
  }

  private static void spell(String name, Object value, int depth, Map<String, Object> references) {
    if (value == null) {
      return;
    }
    references.put(name, value);
    if (depth > 0 && value instanceof Object[] array) {
      spell(name + "[]", array[array.length - 1], depth - 1, references);
    }
    Set<String> names = new HashSet<>();
    for (Class<?> type = value.getClass();
        depth > 0 && type.getName().startsWith("samples");
        type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (!field.getType().isPrimitive()
            && !Modifier.isStatic(field.getModifiers())
            && field.trySetAccessible()) {
          String prefix =
              names.add(field.getName()) ? "." : "." + Names.withoutPackages(type.getName()) + "::";
          try {
            spell(name + prefix + field.getName(), field.get(value), depth - 1, references);
          } catch (IllegalAccessException e) {
            throw new AssertionError(e);
          }
        }
      }
    }
  }

  /** Called by the observed programs. */
  public static void observe(Object[] values, int probe) {
    observer.accept(probe, values);
  }

  /** The sample with real probes. */
  private static Class<?> observed(String name, LineProbes probes) throws Exception {
    ClassNode type = new ClassNode();
    new ClassReader(TYPE.bytes()).accept(type, ClassReader.SKIP_FRAMES);
    type.methods.replaceAll(method -> method.name.equals(name) ? probes.code : method);
    for (AbstractInsnNode insn : probes.code.instructions) {
      if (insn instanceof MethodInsnNode call && call.owner.equals(LineProbes.OWNER)) {
        MethodNode stub =
            new MethodNode(Opcodes.ACC_STATIC, "probe" + call.name, call.desc, null, null);
        org.objectweb.asm.commons.GeneratorAdapter code =
            new org.objectweb.asm.commons.GeneratorAdapter(stub, stub.access, stub.name, stub.desc);
        code.loadArgArray();
        code.push(Integer.parseInt(call.name));
        code.visitMethodInsn(
            Opcodes.INVOKESTATIC,
            Type.getInternalName(AliasesTest.class),
            "observe",
            "([Ljava/lang/Object;I)V",
            false);
        code.returnValue();
        type.methods.add(stub);
        call.owner = type.name;
        call.name = stub.name;
      }
    }
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_FRAMES);
    type.accept(writer);
    return new ClassLoader(AliasesTest.class.getClassLoader()) {
      @Override
      protected Class<?> loadClass(String wanted, boolean resolve) throws ClassNotFoundException {
        if (!wanted.startsWith("samples.") || findLoadedClass(wanted) != null) {
          return super.loadClass(wanted, resolve);
        }
        byte[] bytes =
            wanted.equals(Aliasing.class.getName())
                ? writer.toByteArray()
                : TYPE.loader().find(wanted.replace('.', '/')).bytes();
        return defineClass(wanted, bytes, 0, bytes.length);
      }
    }.loadClass(Aliasing.class.getName());
  }

  @Test
  void anAssignmentMovesAReferenceAndShadowedFieldsDiffer() throws IOException {
    Aliases.Line line = at(analyse("dispatch"), "kept = any;");
    assertThat(line.types().get("shadow.value")).containsExactly("java.lang.Object");
    assertThat(line.types().get("shadow.Aliasing$Node::value")).containsExactly("int[]");
    assertThat(line.types().get("any")).containsExactly("int[]", "java.lang.Object");
    assertThat(together(line, "a", "b")).isFalse();
  }

  @Test
  void aHandlerSeesTheStateAtTheThrow() throws IOException {
    Aliases aliases = analyse("exceptions");
    assertThat(together(at(aliases, "seen = failure.detail;"), "a.value", "b")).isTrue();
    assertThat(together(at(aliases, "int quotient = 1 / n;"), "a.value", "b")).isFalse();
    assertThat(together(at(aliases, "b.right = b;"), "a", "b")).isFalse();
  }

  @Test
  void anEntrySuppliesTheArguments() {
    Aliases aliases =
        Aliases.of(
            Samples.method(TYPE, "fail"), Samples.method(TYPE, "exceptions"), 1, new Graphs());
    assertThat(together(aliases.lines().get(0), "holder", "detail")).isFalse();
    assertThat(together(analyse("fail").lines().get(0), "holder", "detail")).isTrue();
  }

  @Test
  void eachLevelOfATreeCostsTheSameThoughItDoublesTheReferences() {
    assertThat(TreeBenchmark.analyse(32).steps()).isLessThan(5 * TreeBenchmark.analyse(8).steps());
  }
}
