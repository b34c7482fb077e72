package dev.escapade.agent.options;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Reads {@code config=FILE}: one {@code key=value} a line, {@code #} comments, and an optional
 * {@code version=1}. Unlike in a properties file a backslash is only itself, so Windows paths work.
 */
final class ConfigFile {
  private static final int MAX_BYTES = 1 << 20;
  private static final char UNDECODABLE = 0xFFFD;
  private static final char DOS_END_OF_FILE = 0x1A;

  private ConfigFile() {}

  static Map<String, Setting> read(Path file, Path folder) throws OptionException {
    String text =
        text(file).replace("\r\n", "\n").replace('\r', '\n').replace(DOS_END_OF_FILE, ' ');
    Map<String, Setting> settings = new LinkedHashMap<>();
    String[] lines = text.split("\n", -1);
    for (int i = 0; i < lines.length; i++) {
      String line = Setting.trim(withoutComment(lines[i]));
      String origin = file + " line " + (i + 1);
      if (line.indexOf(UNDECODABLE) >= 0 || line.indexOf(0) >= 0) {
        throw new OptionException(origin + " is neither UTF-8 nor UTF-16; save the file as UTF-8");
      }
      if (line.isEmpty() || isVersion(line, origin)) {
        continue;
      }
      Setting setting = Setting.parse(line, origin, folder);
      if (setting.key().equals("config")) {
        throw setting.malformed("a config file cannot name another");
      }
      setting.addTo(settings);
    }
    return settings;
  }

  private static boolean isVersion(String line, String origin) throws OptionException {
    int equals = line.indexOf('=');
    if (equals < 0 || !Setting.trim(line.substring(0, equals)).equalsIgnoreCase("version")) {
      return false;
    }
    String version = Setting.trim(line.substring(equals + 1));
    if (!version.equals("1")) {
      throw new OptionException(
          origin
              + " says version="
              + Spelling.shorten(version)
              + ", but this agent reads version=1");
    }
    return true;
  }

  /** A comment starts at a {@code #} outside quotes that begins the line or follows a space. */
  private static String withoutComment(String line) {
    boolean quoted = false;
    for (int i = 0; i < line.length(); i++) {
      quoted ^= line.charAt(i) == '"';
      if (line.charAt(i) == '#'
          && !quoted
          && (i == 0 || Setting.trim(line.substring(i - 1, i)).isEmpty())) {
        return line.substring(0, i);
      }
    }
    return line;
  }

  private static String text(Path file) throws OptionException {
    byte[] bytes;
    try (InputStream in = new FileInputStream(file.toFile())) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw new OptionException("cannot read the config file " + e.getMessage());
    }
    if (bytes.length > MAX_BYTES) {
      throw new OptionException("the config file " + file + " is larger than the limit of 1 MiB");
    }
    return new String(bytes, charset(bytes));
  }

  /** Without a byte-order mark, UTF-16 shows in the zero byte of the first, ASCII, character. */
  private static Charset charset(byte[] bytes) {
    if (bytes.length < 2) {
      return UTF_8;
    } else if (bytes[0] == 0 || (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF)) {
      return UTF_16BE;
    } else if (bytes[1] == 0 || (bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE)) {
      return UTF_16LE;
    }
    return UTF_8;
  }
}
