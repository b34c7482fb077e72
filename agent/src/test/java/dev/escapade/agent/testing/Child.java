package dev.escapade.agent.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** A process that a test started. Closing it kills it. */
public final class Child implements AutoCloseable {
  /** With {@code -Dthorough}, children rewrite whole frameworks as they start. */
  private static final Duration PATIENCE =
      Duration.ofMinutes(System.getProperty("thorough") == null ? 2 : 20);

  private final Process process;
  private final Path out;
  private final Path err;
  private int linesRead;

  /** How a process ended. */
  public record Result(int exit, String out, String err) {
    /** Asserts exit status 0. */
    public Result ok() {
      assertThat(exit).as("exit status after%n%s%n%s", out, err).isZero();
      return this;
    }
  }

  private Child(Process process, Path out, Path err) {
    this.process = process;
    this.out = out;
    this.err = err;
  }

  public static Child start(ProcessBuilder builder) {
    try {
      Path out = Files.createTempFile("child", ".out");
      Path err = Files.createTempFile("child", ".err");
      out.toFile().deleteOnExit();
      err.toFile().deleteOnExit();
      return new Child(
          builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start(), out, err);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Parses a report file. */
  public static JsonNode json(Path file) {
    return json(read(file));
  }

  public static JsonNode json(String text) {
    try {
      return new ObjectMapper().readTree(text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public String pid() {
    return Long.toString(process.pid());
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  public String out() {
    return read(out);
  }

  public String err() {
    return read(err);
  }

  /** Writes a line to the child's standard input. */
  public void send(String line) {
    try {
      process.getOutputStream().write((line + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for the next whole line of standard output that starts with the prefix. */
  public String awaitLine(String prefix) {
    return await(
        "a line that starts with " + prefix,
        () -> {
          String[] lines = out().split("\\R", -1);
          while (linesRead < lines.length - 1) {
            String line = lines[linesRead++];
            if (line.startsWith(prefix)) {
              return Optional.of(line);
            }
          }
          return Optional.empty();
        });
  }

  /** Polls until the probe has an answer; fails if the child ends first, or takes too long. */
  public <T> T await(String what, Callable<Optional<T>> probe) {
    long end = System.nanoTime() + PATIENCE.toNanos();
    try {
      while (true) {
        boolean last = !process.isAlive() || System.nanoTime() - end > 0;
        Optional<T> answer = probe.call();
        if (answer.isPresent()) {
          return answer.get();
        } else if (last) {
          throw new AssertionError("gave up waiting for " + what + "\n" + out() + "\n" + err());
        }
        Thread.sleep(50);
      }
    } catch (Exception e) {
      throw new AssertionError("while waiting for " + what, e);
    }
  }

  /** Closes the child's standard input and waits for it to end. */
  public Result finish() {
    try {
      process.getOutputStream().close();
      if (!process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
        throw new AssertionError("the child did not end\n" + out() + "\n" + err());
      }
      return new Result(process.exitValue(), out(), err());
    } catch (IOException | InterruptedException e) {
      throw new AssertionError(e);
    } finally {
      close();
    }
  }

  @Override
  public void close() {
    if (process.isAlive()) {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly().onExit().join();
    }
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
