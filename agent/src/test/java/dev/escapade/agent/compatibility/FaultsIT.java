package dev.escapade.agent.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import programs.controller.Faults;
import programs.controller.Summing;

/** Makes each step of the optimiser throw, in a copy of the agent's jar. */
class FaultsIT extends Comparison {
  private static final String OPTIMIZER = "dev/escapade/reoptimizer/";
  private static final String FAULT = Type.getInternalName(Fault.class);

  private record Step(String owner, String method) {
    String place(String where) {
      return owner.substring(OPTIMIZER.length()) + "." + method + ":" + where;
    }
  }

  @Test
  void aStepThatThrowsIsCountedAndLeavesTheOriginalCode() throws IOException {
    Path jar = Files.copy(ChildJvm.agentJar(), folder.resolve("faulty.jar"));
    List<String> places = injectFaults(jar);
    List<String> arguments = new ArrayList<>(places);
    arguments.add("nowhere");
    Path report = folder.resolve("report.json");

    Child.Result result =
        jvm(Jdk.current())
            .flags("-javaagent:" + jar + "=" + eager() + ",include=programs.*")
            .run(Faults.class, arguments.toArray(String[]::new))
            .ok();

    long answer = new Summing().getAsLong();
    List<String> expected =
        new ArrayList<>(Collections.nCopies(places.size(), answer + " original"));
    expected.add(answer + " rewritten");
    assertThat(result.out().lines()).isEqualTo(expected);
    List<String> thrown =
        result
            .err()
            .lines()
            .filter(line -> line.startsWith(Fault.THROWN))
            .map(line -> line.substring(Fault.THROWN.length()))
            .toList();
    assertThat(thrown).containsAll(places);
    assertThat(Child.json(report).at("/summary/failures").asInt()).isEqualTo(thrown.size());
    assertThat(result.err().lines().filter(line -> line.contains("keeps its code")))
        .as("each kind of failure is logged once")
        .hasSizeBetween(1, 3);
  }

  /** Returns the places at which the jar can now be made to throw. */
  private static List<String> injectFaults(Path jar) throws IOException {
    List<String> places = new ArrayList<>();
    try (FileSystem files = FileSystems.newFileSystem(jar)) {
      Files.createDirectories(entry(files, FAULT).getParent());
      Files.copy(ChildJvm.locationOf(Fault.class).resolve(FAULT + ".class"), entry(files, FAULT));
      Set<Step> steps = passes(read(files, OPTIMIZER + "Passes"));
      assertThat(steps).hasSizeGreaterThanOrEqualTo(9);
      steps.add(new Step(OPTIMIZER + "emit/Emitter", "emit"));
      steps.add(new Step(OPTIMIZER + "ClassAssembler", "assemble"));
      for (Step step : steps) {
        ClassNode type = read(files, step.owner);
        type.methods.stream()
            .filter(each -> each.name.equals(step.method))
            .filter(each -> (each.access & Opcodes.ACC_STATIC) != 0)
            .forEach(method -> inject(method, step));
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        type.accept(writer);
        Files.write(entry(files, step.owner), writer.toByteArray());
        places.addAll(List.of(step.place("start"), step.place("end")));
      }
    }
    return places;
  }

  /** The methods that the table of passes refers to, so that a new pass is covered too. */
  private static Set<Step> passes(ClassNode table) {
    Set<Step> steps = new LinkedHashSet<>();
    for (MethodNode method : table.methods) {
      for (AbstractInsnNode instruction : method.instructions) {
        if (method.name.equals("<clinit>")
            && instruction instanceof InvokeDynamicInsnNode site
            && site.bsmArgs[1] instanceof Handle pass) {
          steps.add(new Step(pass.getOwner(), pass.getName()));
        }
      }
    }
    return steps;
  }

  private static void inject(MethodNode method, Step step) {
    for (AbstractInsnNode each : method.instructions.toArray()) {
      if (each.getOpcode() >= Opcodes.IRETURN && each.getOpcode() <= Opcodes.RETURN) {
        method.instructions.insertBefore(each, faultAt(step.place("end")));
      }
    }
    method.instructions.insert(faultAt(step.place("start")));
  }

  private static InsnList faultAt(String place) {
    InsnList code = new InsnList();
    code.add(new LdcInsnNode(place));
    code.add(new MethodInsnNode(Opcodes.INVOKESTATIC, FAULT, "at", "(Ljava/lang/String;)V"));
    return code;
  }

  private static Path entry(FileSystem jar, String type) {
    return jar.getPath("escapade-private", type + ".class.bin");
  }

  private static ClassNode read(FileSystem jar, String type) throws IOException {
    ClassNode node = new ClassNode();
    new ClassReader(Files.readAllBytes(entry(jar, type))).accept(node, 0);
    return node;
  }
}
