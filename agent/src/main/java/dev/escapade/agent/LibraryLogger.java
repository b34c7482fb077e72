package dev.escapade.agent;

import java.util.ResourceBundle;
import org.jspecify.annotations.Nullable;

/**
 * The logger of the bundled libraries, which discards everything. The build points their calls of
 * {@code System.getLogger} here, because that method would start the application's logging system:
 * too early, and perhaps inside a transformer.
 */
public record LibraryLogger(String name) implements System.Logger {
  /** Stands in for {@link System#getLogger(String)}. */
  public static System.Logger getLogger(String name) {
    return new LibraryLogger(name);
  }

  @Override
  public String getName() {
    return name;
  }

  @Override
  public boolean isLoggable(Level level) {
    return false;
  }

  @Override
  public void log(
      Level level,
      @Nullable ResourceBundle bundle,
      @Nullable String message,
      @Nullable Throwable thrown) {}

  @Override
  public void log(
      Level level,
      @Nullable ResourceBundle bundle,
      @Nullable String format,
      Object @Nullable ... arguments) {}
}
