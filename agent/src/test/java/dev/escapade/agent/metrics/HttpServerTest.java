package dev.escapade.agent.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.Log;
import dev.escapade.agent.metrics.HttpServer.Route;
import dev.escapade.agent.options.Options;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpServerTest {
  private HttpServer server;

  @BeforeEach
  void start() throws IOException {
    Map<String, Route> routes =
        Map.of(
            "/", new Route("text/html", true, () -> "café"),
            "/metrics", new Route("text/plain", false, () -> "up 1"),
            "/broken", new Route("text/plain", false, () -> List.<String>of().get(0)));
    server =
        HttpServer.start(
            new Options.Address(null, 0),
            routes,
            new Log(Log.Level.OFF, OutputStream.nullOutputStream()));
  }

  @AfterEach
  void stop() throws InterruptedException {
    server.stop();
  }

  private Socket connect() throws IOException {
    URI url = URI.create(server.url());
    return new Socket(url.getHost(), url.getPort());
  }

  private String ask(String requestLine, String host) throws IOException {
    try (Socket socket = connect()) {
      socket
          .getOutputStream()
          .write((requestLine + "\r\nHost: " + host + "\r\n\r\n").getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "GET /?q=1 HTTP/1.1, localhost:1, 200",
    "GET / HTTP/1.0, [::1]:1, 200",
    "GET / HTTP/1.1, other.invalid, 403",
    "GET /metrics HTTP/1.1, other.invalid, 200",
    "POST / HTTP/1.1, localhost, 405",
    "GET /nothing HTTP/1.1, localhost, 404",
    "GET /broken HTTP/1.1, localhost, 500",
    "hello, localhost, 400"
  })
  void answersWithTheRightStatus(String requestLine, String host, int status) throws IOException {
    assertThat(ask(requestLine, host)).startsWith("HTTP/1.1 " + status);
  }

  @Test
  void servesOnLoopbackAndSendsNoBodyForHead() throws IOException {
    assertThat(server.url()).startsWith("http://127.0.0.1:");
    assertThat(ask("GET / HTTP/1.1", "localhost"))
        .contains("Content-Length: 5")
        .endsWith("\r\n\r\ncafé");
    assertThat(ask("HEAD / HTTP/1.1", "localhost"))
        .contains("Content-Length: 5")
        .endsWith("\r\n\r\n");
  }

  @Test
  void refusesAnOversizedRequest() throws IOException {
    assertThat(ask("GET / HTTP/1.1", "h".repeat(HttpServer.MAX_HEAD_BYTES)))
        .startsWith("HTTP/1.1 431");
  }

  @Test
  void idleConnectionsDoNotBlockAScrape() throws IOException {
    List<Socket> idle = new ArrayList<>();
    for (int i = 0; i < 2 * HttpServer.MAX_CONNECTIONS; i++) {
      idle.add(connect());
    }

    assertThat(ask("GET /metrics HTTP/1.1", "localhost")).endsWith("up 1");
    assertThat(idle.get(0).getInputStream().read()).isEqualTo(-1);
    for (Socket socket : idle) {
      socket.close();
    }
  }
}
