package dev.escapade.agent.options;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Path;

/** Decodes a small file that a person has written, in UTF-8 or UTF-16. */
final class TextFile {
  private static final int MAX_BYTES = 1 << 20;
  private static final char BYTE_ORDER_MARK = 0xFEFF;
  private static final char DOS_END_OF_FILE = 0x1A;

  private TextFile() {}

  /** The text, with {@code \n} for every line ending. Messages call the file {@code what}. */
  static String read(Path file, String what) throws OptionException {
    byte[] bytes;
    try (InputStream in = new FileInputStream(file.toFile())) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw new OptionException("cannot read the " + what + " " + e.getMessage());
    }
    if (bytes.length > MAX_BYTES) {
      throw new OptionException("the " + what + " " + file + " is larger than the limit of 1 MiB");
    }
    String text = new String(bytes, charset(bytes));
    return text.substring(!text.isEmpty() && text.charAt(0) == BYTE_ORDER_MARK ? 1 : 0)
        .replace("\r\n", "\n")
        .replace('\r', '\n')
        .replace(DOS_END_OF_FILE, ' ');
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
