package dev.escapade.agent.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs against a made-up /proc, since a test cannot count on being two users. */
class TargetTest {
  private static final String HANDLES_SIGQUIT = "2000000181005ccf";

  @TempDir Path proc;

  private void process(String name, int user, String state, String caught) throws IOException {
    Path folder = Files.createDirectories(proc.resolve(name));
    Files.writeString(
        folder.resolve("status"),
        "Name:\tjava\nState:\t%s\nTgid:\t42\nUid:\t%d\t%<d\t%<d\t%<d\nNSpid:\t42\t1\nSigCgt:\t%s\n"
            .formatted(state, user, caught));
    Files.writeString(
        folder.resolve("maps"), "7f00-7f01 r-xp 0 08:01 7 /jdk/lib/server/libjvm.so\n");
  }

  private void jvm(int caller, int owner, String state, String caught) throws IOException {
    process("self", caller, "R (running)", HANDLES_SIGQUIT);
    process("42", owner, state, caught);
  }

  @Test
  void anotherUsersJvmIsRefusedWithTheCommandToUse() throws IOException {
    jvm(1000, 1001, "S (sleeping)", HANDLES_SIGQUIT);

    assertThatThrownBy(() -> Target.check(42, proc))
        .hasMessageContainingAll("another user", "sudo -u '#1001'");
  }

  @Test
  void rootReachesAnyJvmThroughItsOwnFileSystem() throws Exception {
    jvm(0, 1001, "S (sleeping)", HANDLES_SIGQUIT);

    Target target = Target.check(42, proc);

    assertThat(target.otherUser()).hasValue(1001);
    assertThat(target.reach(Path.of("/tmp"))).isEqualTo(proc.resolve("42/root/tmp"));
  }

  @Test
  void aJvmThatSigquitWouldKillIsRefusedUnlessItListensAlready() throws Exception {
    jvm(1000, 1000, "S (sleeping)", "0000000000000000");
    assertThatThrownBy(() -> Target.check(42, proc)).hasMessageContaining("not ready");

    Files.createFile(Files.createDirectories(proc.resolve("42/root/tmp")).resolve(".java_pid1"));
    assertThat(Target.check(42, proc).otherUser()).isEmpty();
  }

  @Test
  void aStoppedJvmOrAThreadIsNamedAsSuch() throws IOException {
    jvm(1000, 1000, "T (stopped)", HANDLES_SIGQUIT);
    process("43", 1000, "S (sleeping)", HANDLES_SIGQUIT);

    assertThatThrownBy(() -> Target.check(42, proc)).hasMessageContaining("kill -CONT 42");
    assertThatThrownBy(() -> Target.check(43, proc))
        .hasMessage("43 is a thread; its process is 42");
  }
}
