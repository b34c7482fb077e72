package dev.escapade.agent.metrics;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.escapade.agent.Log;
import dev.escapade.agent.Threads;
import dev.escapade.agent.options.Options;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Answers GET and HEAD for a few fixed paths, one request a connection.
 *
 * <p>The JDK's own server is not used: it starts java.util.logging, fixes its {@code
 * sun.net.httpserver} settings for the whole JVM before the application has set them, and is
 * missing from trimmed runtimes.
 */
final class HttpServer {
  static final int MAX_CONNECTIONS = 8;
  static final int MAX_HEAD_BYTES = 16 << 10;
  private static final int READ_TIMEOUT_MILLIS = 10_000;
  private static final int PAUSE_MILLIS = 1000;
  private static final Pattern REQUEST =
      Pattern.compile("([A-Z]+) (/[^ ?]*)(?:\\?[^ ]*)? HTTP/1\\.[01]\r?\n");
  private static final Pattern HOST = Pattern.compile("(?im)^host:[ \t]*(\\[[^]]*]|[^:\\s]*)");
  private static final Pattern LOCAL_HOST = Pattern.compile("(?i)localhost|[0-9.]+|\\[.*]");

  private final ServerSocket listener;
  private final Map<String, Route> routes;
  private final Log log;
  private final Thread acceptor = Threads.daemon("http", this::accept);
  private final Deque<Connection> connections = new ArrayDeque<>();

  /**
   * What a path returns.
   *
   * @param revealsNames whether it holds names from the application's code
   */
  record Route(String contentType, boolean revealsNames, Supplier<String> body) {}

  private record Connection(Socket socket, Thread thread) {}

  private record Response(String status, String contentType, String body) {
    static Response refusal(String status, String why) {
      return new Response(status, "text/plain", why + "\n");
    }
  }

  private HttpServer(ServerSocket listener, Map<String, Route> routes, Log log) {
    this.listener = listener;
    this.routes = routes;
    this.log = log;
  }

  static HttpServer start(Options.Address address, Map<String, Route> routes, Log log)
      throws IOException {
    InetAddress host =
        address.host() == null
            ? InetAddress.getLoopbackAddress()
            : InetAddress.getByName(address.host());
    ServerSocket listener = new ServerSocket();
    try {
      listener.bind(new InetSocketAddress(host, address.port()));
    } catch (IOException e) {
      closeQuietly(listener);
      throw e;
    }
    HttpServer server = new HttpServer(listener, routes, log);
    server.acceptor.start();
    return server;
  }

  String url() {
    InetAddress bound = listener.getInetAddress();
    InetAddress host = bound.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : bound;
    String name =
        host instanceof Inet6Address ? "[" + host.getHostAddress() + "]" : host.getHostAddress();
    return "http://" + name + ":" + listener.getLocalPort() + "/";
  }

  void stop() throws InterruptedException {
    closeQuietly(listener);
    acceptor.join(PAUSE_MILLIS);
  }

  private void accept() {
    try {
      while (!listener.isClosed()) {
        try {
          admit(listener.accept());
        } catch (IOException | OutOfMemoryError shortage) {
          // The process may be out of files or threads for a while.
          Thread.sleep(listener.isClosed() ? 0 : PAUSE_MILLIS);
        }
      }
      while (!connections.isEmpty()) {
        dropOldest();
      }
    } catch (InterruptedException e) {
      closeQuietly(listener);
    }
  }

  /** Makes room by dropping the oldest connection, so that stalled clients cannot block others. */
  private void admit(Socket socket) throws InterruptedException {
    connections.removeIf(connection -> !connection.thread().isAlive());
    if (connections.size() == MAX_CONNECTIONS) {
      dropOldest();
    }
    Thread thread = Threads.daemon("http-request", () -> converse(socket));
    connections.add(new Connection(socket, thread));
    thread.start();
  }

  private void dropOldest() throws InterruptedException {
    Connection oldest = connections.remove();
    closeQuietly(oldest.socket());
    oldest.thread().join();
  }

  private void converse(Socket socket) {
    try (socket) {
      socket.setSoTimeout(READ_TIMEOUT_MILLIS);
      InputStream in = new BufferedInputStream(socket.getInputStream());
      String head = readHead(in);
      Response response = respond(head);
      byte[] body = response.body().getBytes(UTF_8);
      String headers =
          String.join(
              "\r\n",
              "HTTP/1.1 " + response.status(),
              "Content-Type: " + response.contentType() + "; charset=utf-8",
              "Content-Length: " + body.length,
              "Allow: GET, HEAD",
              "Cache-Control: no-store",
              "X-Content-Type-Options: nosniff",
              "Connection: close",
              "\r\n");
      socket.getOutputStream().write(headers.getBytes(ISO_8859_1));
      socket.getOutputStream().write(body, 0, head.startsWith("HEAD ") ? 0 : body.length);
      // Closing with input unread would reset the connection before the client has the response.
      socket.shutdownOutput();
      in.skipNBytes(MAX_HEAD_BYTES);
    } catch (IOException clientLeft) {
      // Nothing is owed to a client that has closed or stalled.
    } catch (RuntimeException | Error e) {
      log.failure("cannot answer a request", e);
    }
  }

  private static String readHead(InputStream in) throws IOException {
    StringBuilder head = new StringBuilder();
    int lineEnds = 0;
    while (lineEnds < 2 && head.length() <= MAX_HEAD_BYTES) {
      int c = in.read();
      if (c < 0) {
        break;
      }
      head.append((char) c);
      if (c != '\r') {
        lineEnds = c == '\n' ? lineEnds + 1 : 0;
      }
    }
    return head.toString();
  }

  private Response respond(String head) {
    Matcher request = REQUEST.matcher(head);
    if (head.length() > MAX_HEAD_BYTES) {
      return Response.refusal("431 Request Header Fields Too Large", "The limit is 16 KiB.");
    } else if (!request.lookingAt()) {
      return Response.refusal("400 Bad Request", "This port speaks plain HTTP/1.1.");
    } else if (!request.group(1).equals("GET") && !request.group(1).equals("HEAD")) {
      return Response.refusal("405 Method Not Allowed", "This server is read-only.");
    }
    Route route = routes.get(request.group(2));
    if (route == null) {
      return Response.refusal("404 Not Found", "Try /, /metrics or /report.json.");
    } else if (route.revealsNames() && isRebound(head)) {
      return Response.refusal(
          "403 Forbidden", "On loopback, address this page as localhost or by IP address.");
    }
    try {
      return new Response("200 OK", route.contentType(), route.body().get());
    } catch (RuntimeException | LinkageError e) {
      log.failure("cannot serve " + request.group(2), e);
      return Response.refusal("500 Internal Server Error", "See the JVM's standard error.");
    }
  }

  /** A web page can point a name of its own at loopback, and so read what is served only there. */
  private boolean isRebound(String head) {
    Matcher host = HOST.matcher(head);
    return listener.getInetAddress().isLoopbackAddress()
        && host.find()
        && !LOCAL_HOST.matcher(host.group(1)).matches();
  }

  private static void closeQuietly(Closeable socket) {
    try {
      socket.close();
    } catch (IOException ignored) {
      // It is unusable either way.
    }
  }
}
