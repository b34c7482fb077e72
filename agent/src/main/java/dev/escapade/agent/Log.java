package dev.escapade.agent;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.Charset;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The agent's messages. They go to the process's standard error and not through {@code System.err},
 * which the application may have replaced with code that must not run inside a transformer.
 */
public final class Log {
  /** From quiet to talkative. */
  public enum Level {
    OFF,
    ERROR,
    WARN,
    INFO,
    DEBUG
  }

  private static final int MAX_ONCE_KEYS = 1000;

  private final Level level;
  private final OutputStream out;
  private final Set<String> said = ConcurrentHashMap.newKeySet();

  public Log(Level level, OutputStream out) {
    this.level = level;
    this.out = out;
  }

  public static Log toStandardError(Level level) {
    return new Log(level, new FileOutputStream(FileDescriptor.err));
  }

  public boolean isEnabled(Level wanted) {
    return wanted.compareTo(level) <= 0;
  }

  public void error(String message) {
    write(Level.ERROR, message);
  }

  public void warn(String message) {
    write(Level.WARN, message);
  }

  public void info(String message) {
    write(Level.INFO, message);
  }

  public void debug(String message) {
    write(Level.DEBUG, message);
  }

  /** Warns the first time that it is given this key. */
  public void warnOnce(String key, String message) {
    if (isNew(key)) {
      warn(message);
    }
  }

  /**
   * Reports an internal error, once for each exception class and place of origin. At {@code debug}
   * every one is reported, with its stack trace.
   */
  public void failure(String message, Throwable cause) {
    if (isEnabled(Level.DEBUG)) {
      StringWriter trace = new StringWriter();
      cause.printStackTrace(new PrintWriter(trace));
      print(Level.ERROR, printable(message) + ": " + trace.toString().stripTrailing());
      return;
    }
    StackTraceElement[] frames = cause.getStackTrace();
    String origin = frames.length == 0 ? "" : " at " + frames[0];
    if (isNew(cause.getClass().getName() + origin)) {
      error(message + ": " + cause + origin);
    }
  }

  /** Replaces control characters, so that a name from the application cannot forge a line. */
  public static String printable(String text) {
    char[] characters = text.toCharArray();
    for (int i = 0; i < characters.length; i++) {
      if (Character.isISOControl(characters[i])) {
        characters[i] = '?';
      }
    }
    return new String(characters);
  }

  private boolean isNew(String key) {
    return said.size() < MAX_ONCE_KEYS && said.add(key);
  }

  private void write(Level severity, String message) {
    if (isEnabled(severity)) {
      print(severity, printable(message));
    }
  }

  private void print(Level severity, String text) {
    String label = severity.name().toLowerCase(Locale.ROOT);
    String line = "[escapade] " + label + ": " + text + System.lineSeparator();
    try {
      out.write(line.getBytes(Charset.defaultCharset()));
    } catch (IOException ignored) {
      // Standard error is closed, so there is nobody to tell.
    }
  }
}
