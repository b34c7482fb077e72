package dev.escapade.agent.plan;

import dev.escapade.agent.report.AtomicFile;
import dev.escapade.reoptimizer.Focus;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.stream.Collectors;
import java.util.zip.CRC32;

/**
 * The text of a plan. Words are separated by spaces, and {@code %XXXX} stands for a UTF-16 unit
 * outside printable ASCII.
 *
 * <pre>
 * escapade-plan 1
 * method OWNER NAME DESCRIPTOR FINGERPRINT
 * call SITE all|some RECEIVER...
 * ran COUNT
 * site CLASS METHOD LINE TYPE SHARE
 * end CRC32
 * </pre>
 */
public final class PlanFile {
  /** The largest plan that is read or written. */
  public static final int MAX_BYTES = 8 << 20;

  private static final String MAGIC = "escapade-plan";
  private static final String VERSION = "1";

  /** The file is no plan that this version could have written, so it may be something of value. */
  public static final class ForeignFileException extends IOException {
    private static final long serialVersionUID = 1;

    ForeignFileException(String message) {
      super(message);
    }
  }

  private PlanFile() {}

  /**
   * Reads a plan.
   *
   * @throws IOException with a message that names what is wrong with the file
   */
  public static Plan read(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new ForeignFileException("it is not a file");
    }
    byte[] bytes;
    try (InputStream in = new FileInputStream(file.toFile())) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    }
    if (bytes.length > MAX_BYTES) {
      throw new ForeignFileException("it is larger than " + (MAX_BYTES >> 20) + " MB");
    }
    return parse(new String(bytes, StandardCharsets.UTF_8));
  }

  static Plan parse(String text) throws IOException {
    List<String> lines =
        text.replace("\uFEFF", "")
            .lines()
            .map(String::strip)
            .filter(line -> !line.isEmpty())
            .toList();
    if (lines.isEmpty()) {
      throw new IOException("it is empty");
    }
    if (!lines.get(0).startsWith(MAGIC + " ")) {
      throw new ForeignFileException("it does not begin with \"" + MAGIC + "\"");
    }
    if (!lines.get(0).equals(MAGIC + " " + VERSION)) {
      throw new ForeignFileException("its version is not " + VERSION);
    }
    List<String> body = lines.subList(0, lines.size() - 1);
    if (!lines.get(body.size()).equals(end(body))) {
      throw new IOException("it is damaged: the checksum in its last line is missing or wrong");
    }
    List<Plan.Method> methods = new ArrayList<>();
    for (int i = 1; i < body.size(); i++) {
      try {
        add(Arrays.stream(body.get(i).split(" ", -1)).map(PlanFile::unescape).toList(), methods);
      } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
        throw new IOException("it is damaged in line " + (i + 1), e);
      }
    }
    return new Plan(methods);
  }

  private static void add(List<String> words, List<Plan.Method> methods) {
    switch (words.get(0)) {
      case "method" ->
          methods.add(
              new Plan.Method(
                  words.get(1),
                  words.get(2),
                  words.get(3),
                  Long.parseUnsignedLong(words.get(4), 16),
                  new ArrayList<>(),
                  new HashMap<>()));
      case "call" ->
          methods
              .get(methods.size() - 1)
              .calls()
              .add(
                  new Plan.Call(
                      words.get(1),
                      words.subList(3, words.size()),
                      words.get(2).equals("all"),
                      -1));
      case "ran" -> {
        List<Plan.Call> calls = methods.get(methods.size() - 1).calls();
        Plan.Call last = calls.remove(calls.size() - 1);
        calls.add(
            new Plan.Call(
                last.site(), last.receivers(), last.complete(), Long.parseLong(words.get(1))));
      }
      case "site" ->
          methods
              .get(methods.size() - 1)
              .focus()
              .put(
                  new Focus.Site(
                      words.get(1), words.get(2), Integer.parseInt(words.get(3)), words.get(4)),
                  Double.parseDouble(words.get(5)));
      default -> throw new IllegalArgumentException(words.get(0));
    }
  }

  /** Writes a plan atomically. */
  public static void write(Path file, Plan plan) throws IOException {
    String text = format(plan);
    if (text.length() > MAX_BYTES) {
      throw new IOException("it would be larger than " + (MAX_BYTES >> 20) + " MB");
    }
    AtomicFile.write(file, text);
  }

  static String format(Plan plan) {
    List<String> lines = new ArrayList<>(List.of(MAGIC + " " + VERSION));
    for (Plan.Method method : plan.methods()) {
      lines.add(
          line(
              List.of(
                  "method",
                  method.owner(),
                  method.name(),
                  method.descriptor(),
                  Long.toHexString(method.fingerprint()))));
      for (Plan.Call call : method.calls()) {
        List<String> words =
            new ArrayList<>(List.of("call", call.site(), call.complete() ? "all" : "some"));
        words.addAll(call.receivers());
        lines.add(line(words));
        if (call.count() >= 0) {
          lines.add("ran " + call.count());
        }
      }
      method.focus().entrySet().stream()
          .map(each -> line(each.getKey(), each.getValue()))
          .sorted()
          .forEach(lines::add);
    }
    lines.add(end(lines));
    return String.join("\n", lines) + "\n";
  }

  private static String end(List<String> lines) {
    CRC32 crc = new CRC32();
    crc.update(String.join("\n", lines).getBytes(StandardCharsets.UTF_8));
    return "end " + Long.toHexString(crc.getValue());
  }

  private static String line(Focus.Site site, double share) {
    return line(
        List.of(
            "site",
            site.owner(),
            site.method(),
            Integer.toString(site.line()),
            site.type(),
            Double.toString(share)));
  }

  private static String line(List<String> words) {
    return words.stream().map(PlanFile::escape).collect(Collectors.joining(" "));
  }

  private static String escape(String word) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < word.length(); i++) {
      char c = word.charAt(i);
      if (c > ' ' && c <= '~' && c != '%') {
        text.append(c);
      } else {
        text.append('%').append(java.util.HexFormat.of().toHexDigits(c));
      }
    }
    return text.toString();
  }

  private static String unescape(String word) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < word.length(); ) {
      char c = word.charAt(i++);
      if (c == '%') {
        c = (char) java.util.HexFormat.fromHexDigits(word, i, i + 4);
        i += 4;
      }
      text.append(c);
    }
    return text.toString();
  }
}
