package dev.escapade.agent.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Function;

/**
 * A file, private to its owner, that holds a request and is then overwritten with the reply. An
 * agent's arguments are too short for a request, and {@code agentmain} returns nothing.
 */
public final class Exchange implements AutoCloseable {
  /** Agent arguments that start with this name an exchange instead of giving options. */
  public static final String PREFIX = "control:";

  private static final String REQUEST = "escapade request 1";
  private static final String SUCCESS = "ok\n";
  private static final String FAILURE = "failed\n";
  private static final int MAX_REQUEST_BYTES = 1 << 20;

  private final Path file;
  private final FileChannel channel;

  private Exchange(Path file) throws IOException {
    this.file = file;
    this.channel = FileChannel.open(file, READ, WRITE, NOFOLLOW_LINKS);
  }

  /** The client's side. It keeps the file open, so nobody can swap it for another. */
  static Exchange create(Path folder) throws IOException {
    return new Exchange(Files.createTempFile(folder, ".escapade-", ".request"));
  }

  Path file() {
    return file;
  }

  void send(Request request) throws IOException {
    replace(
        channel,
        String.join(
            "\0",
            REQUEST,
            request.action().name(),
            request.folder().toString(),
            request.options()));
  }

  Reply receive() throws IOException {
    String text = read(channel, Integer.MAX_VALUE);
    if (text.startsWith(SUCCESS)) {
      return new Reply(true, text.substring(SUCCESS.length()));
    } else if (text.startsWith(FAILURE)) {
      return new Reply(false, text.substring(FAILURE.length()));
    }
    return new Reply(false, "the agent did not answer; see that JVM's standard error");
  }

  @Override
  public void close() throws IOException {
    try (channel) {
      Files.deleteIfExists(file);
    }
  }

  /** The agent's side. It writes to no file that does not hold a request. */
  public static void answer(Path file, Function<Request, Reply> agent) throws IOException {
    try (FileChannel channel = FileChannel.open(file, READ, WRITE, NOFOLLOW_LINKS)) {
      String[] parts = read(channel, MAX_REQUEST_BYTES).split("\0", 4);
      if (parts.length != 4 || !parts[0].equals(REQUEST)) {
        throw new IOException(file + " holds no request that this version of the agent reads");
      }
      Request.Action action = Request.Action.valueOf(parts[1]);
      Reply reply = agent.apply(new Request(action, parts[3], Path.of(parts[2])));
      replace(channel, (reply.succeeded() ? SUCCESS : FAILURE) + reply.text());
    }
  }

  private static String read(FileChannel channel, int limit) throws IOException {
    return new String(Channels.newInputStream(channel.position(0)).readNBytes(limit), UTF_8);
  }

  private static void replace(FileChannel channel, String text) throws IOException {
    channel.truncate(0);
    ByteBuffer bytes = ByteBuffer.wrap(text.getBytes(UTF_8));
    while (bytes.hasRemaining()) {
      channel.write(bytes);
    }
  }
}
