package dev.escapade.agent.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.tools.attach.VirtualMachine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.Stream;

/**
 * A process that is safe to attach to. Attaching starts with a SIGQUIT, which kills any process
 * that does not handle it, and JDK 17 sends it without looking.
 *
 * @param root where this process sees the target's file system, which may be a container's
 * @param temporaryFolder as the target names it
 * @param otherUser the target's user, when root attaches to it
 */
record Target(long pid, Path root, Path temporaryFolder, OptionalInt otherUser) {
  private static final Path PROC = Path.of("/proc");
  private static final long SIGQUIT_MASK = 1L << (3 - 1);

  static Target check(long pid) throws CommandException {
    if (Files.exists(PROC.resolve("self/status"))) {
      return check(pid, PROC);
    } else if (pid <= 0 || ProcessHandle.of(pid).isEmpty()) {
      throw noProcess(pid);
    } else if (VirtualMachine.list().stream().noneMatch(vm -> vm.id().equals(Long.toString(pid)))) {
      throw new CommandException(
          "process "
              + pid
              + " is not one of your JVMs. Run 'list' to see them, or run this command as the process's user");
    }
    Path temporary = Path.of(System.getProperty("java.io.tmpdir", ".")).toAbsolutePath();
    return new Target(pid, Path.of(""), temporary, OptionalInt.empty());
  }

  static Target check(long pid, Path proc) throws CommandException {
    Path process = proc.resolve(Long.toString(pid));
    if (!Files.exists(process)) {
      throw noProcess(pid);
    }
    try {
      Map<String, String[]> status = status(process);
      if (!field(status, "Tgid", 0).equals(Long.toString(pid))) {
        throw new CommandException(
            pid + " is a thread; its process is " + field(status, "Tgid", 0));
      }
      String owner = field(status, "Uid", 1);
      String caller = field(status(proc.resolve("self")), "Uid", 1);
      if (!owner.equals(caller) && !caller.equals("0")) {
        throw new CommandException(
            "process "
                + pid
                + " belongs to another user. Run this command as that user: sudo -u '#"
                + owner
                + "' java -jar ...");
      }
      if (!runsHotSpot(process)) {
        throw new CommandException(
            "process "
                + pid
                + " ("
                + field(status, "Name", 0)
                + ") is not a JVM. Run 'list' to see the JVMs");
      }
      Path root = process.resolve("root");
      String innerPid =
          status.containsKey("NSpid") ? field(status, "NSpid", -1) : Long.toString(pid);
      boolean listening = Files.exists(root.resolve("tmp/.java_pid" + innerPid));
      if (field(status, "State", 0).equalsIgnoreCase("T")) {
        throw new CommandException(
            "process " + pid + " is stopped. Resume it with: kill -CONT " + pid);
      } else if (!listening
          && (Long.parseUnsignedLong(field(status, "SigCgt", 0), 16) & SIGQUIT_MASK) == 0) {
        throw new CommandException(
            "JVM "
                + pid
                + " is not ready to be attached to. If it is starting, try again; otherwise restart it with -javaagent");
      }
      OptionalInt other =
          owner.equals(caller)
              ? OptionalInt.empty()
              : OptionalInt.of(Integer.parseUnsignedInt(owner));
      return new Target(pid, root, Path.of("/tmp"), other);
    } catch (IOException e) {
      throw new CommandException(
          "cannot inspect process "
              + pid
              + " ("
              + e
              + "). Run this command as its user, inside its container if it has one",
          e);
    }
  }

  /** A path of the target's, as this process reaches it. */
  Path reach(Path absolute) {
    return root.toString().isEmpty() ? absolute : root.resolve(absolute.toString().substring(1));
  }

  /** Lets the target read and write a file of ours. */
  void share(Path file) throws IOException {
    if (otherUser.isPresent()) {
      Files.setAttribute(file, "unix:uid", otherUser.getAsInt(), LinkOption.NOFOLLOW_LINKS);
    }
  }

  private static CommandException noProcess(long pid) {
    return new CommandException("there is no process " + pid + ". Run 'list' to see the JVMs");
  }

  private static boolean runsHotSpot(Path process) throws IOException {
    try (Stream<String> mappings = Files.lines(process.resolve("maps"), ISO_8859_1)) {
      return mappings.anyMatch(line -> line.contains("/libjvm.so"));
    }
  }

  private static Map<String, String[]> status(Path process) throws IOException {
    Map<String, String[]> fields = new HashMap<>();
    for (String line : Files.readAllLines(process.resolve("status"), ISO_8859_1)) {
      int colon = line.indexOf(':');
      if (colon > 0) {
        fields.put(line.substring(0, colon), line.substring(colon + 1).strip().split("\\s+", -1));
      }
    }
    return fields;
  }

  /** One word of a line of the status file; -1 is the last. */
  private static String field(Map<String, String[]> status, String name, int index)
      throws IOException {
    String[] words = status.get(name);
    if (words == null || index >= words.length) {
      throw new IOException("its status has no " + name);
    }
    return words[Math.floorMod(index, words.length)];
  }
}
