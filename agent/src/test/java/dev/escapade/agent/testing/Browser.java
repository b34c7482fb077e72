package dev.escapade.agent.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Headless Chromium, driven through ChromeDriver's WebDriver protocol. */
public final class Browser implements AutoCloseable {
  private final Child driver;
  private String base;

  public Browser() throws IOException {
    String chromium = Programs.require("chromium");
    int port = Programs.freePort();
    base = "http://127.0.0.1:" + port;
    List<String> flags =
        new ArrayList<>(
            List.of(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--disable-dev-shm-usage",
                "--window-size=1280,1200",
                "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1"));
    if (System.getProperty("user.name").equals("root")) {
      flags.add("--no-sandbox");
    }
    driver = Child.start(new ProcessBuilder(Programs.require("chromedriver"), "--port=" + port));
    try {
      driver.await("ChromeDriver", () -> Http.get(base + "/status"));
      Map<String, ?> wanted =
          Map.of(
              "goog:chromeOptions",
              Map.of("binary", chromium, "args", flags),
              "goog:loggingPrefs",
              Map.of("browser", "ALL"));
      String session =
          post("/session", Map.of("capabilities", Map.of("alwaysMatch", wanted)))
              .get("sessionId")
              .asText();
      base += "/session/" + session;
    } catch (RuntimeException | Error e) {
      driver.close();
      throw e;
    }
  }

  public void open(String url) {
    post("/url", Map.of("url", url));
  }

  public JsonNode evaluate(String expression) {
    return post("/execute/sync", Map.of("script", "return " + expression, "args", List.of()));
  }

  public void awaitTrue(String expression) {
    driver.await(expression, () -> Optional.of(evaluate(expression)).filter(JsonNode::asBoolean));
  }

  /** The visible text of every element that a CSS selector matches. */
  public List<String> texts(String selector) {
    List<String> texts = new ArrayList<>();
    evaluate(
            "[...document.querySelectorAll(`"
                + selector
                + "`)].filter(e => e.checkVisibility()).map(e => e.innerText ?? e.textContent)")
        .forEach(text -> texts.add(text.asText()));
    return texts;
  }

  public void click(String selector) {
    post(element(selector) + "/click", Map.of());
  }

  public void type(String selector, String keys) {
    post(element(selector) + "/value", Map.of("text", keys));
  }

  /**
   * What the console said since the last call: script errors, and loads that failed or were
   * refused.
   */
  public List<String> console() {
    return post("/se/log", Map.of("type", "browser")).findValuesAsText("message");
  }

  public void screenshot(Path file) throws IOException {
    Files.write(file, Base64.getDecoder().decode(call("GET", "/screenshot", "").asText()));
  }

  @Override
  public void close() {
    try (driver) {
      call("DELETE", "", "");
    }
  }

  private String element(String selector) {
    return "/element/"
        + post("/element", Map.of("using", "css selector", "value", selector))
            .elements()
            .next()
            .asText();
  }

  private JsonNode post(String path, Map<String, ?> body) {
    return call("POST", path, new ObjectMapper().valueToTree(body).toString());
  }

  private JsonNode call(String method, String path, String body) {
    try {
      HttpResponse<String> response = Http.send(method, base + path, body);
      assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
      return Child.json(response.body()).get("value");
    } catch (IOException | InterruptedException e) {
      throw new AssertionError(e);
    }
  }
}
