package dev.escapade.agent.testing;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Assumptions;

/** Outside programs that some tests need. */
public final class Programs {
  private Programs() {}

  /** Finds a program on the PATH. Without it the test is skipped, or under .ci/run fails. */
  public static String require(String name) {
    for (String folder : System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1)) {
      Path program = Path.of(folder, name);
      if (Files.isRegularFile(program) && Files.isExecutable(program)) {
        return program.toString();
      }
    }
    String message = name + " is not on the PATH";
    if (System.getenv("ESCAPADE_REQUIRE_PROGRAMS") != null) {
      throw new AssertionError(message);
    }
    System.err.println("Skipping a test: " + message);
    return Assumptions.abort(message);
  }

  /** A loopback port that was free a moment ago, for a program that cannot choose its own. */
  public static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
