package dev.escapade.agent.report;

import java.lang.reflect.RecordComponent;
import java.util.Collection;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes public records, maps, collections, enums, strings and numbers as JSON. A record component
 * named {@code className} becomes {@code class}, and an enum its name in lower case. The output is
 * ASCII with no angle bracket or ampersand, so it can stand inside an HTML script element.
 */
public final class Json {
  private static final ClassValue<RecordComponent[]> COMPONENTS =
      new ClassValue<>() {
        @Override
        protected RecordComponent[] computeValue(Class<?> type) {
          return type.getRecordComponents();
        }
      };

  /** Members down to this depth get a line each; deeper ones share their parent's. */
  private static final int LINE_DEPTH = 2;

  private final StringBuilder out = new StringBuilder();

  private Json() {}

  public static String write(Object value) {
    Json json = new Json();
    json.value(value, 0);
    return json.out.append('\n').toString();
  }

  private void value(@Nullable Object value, int depth) {
    if (value instanceof Record record) {
      members(components(record), depth);
    } else if (value instanceof Map<?, ?> map) {
      members(map, depth);
    } else if (value instanceof Collection<?> items) {
      elements(items, depth);
    } else if (value instanceof Enum<?> constant) {
      string(constant.name().toLowerCase(Locale.ROOT));
    } else if (value instanceof Number number) {
      out.append(Double.isFinite(number.doubleValue()) ? number.toString() : "null");
    } else if (value == null || value instanceof Boolean) {
      out.append(value);
    } else {
      string(value.toString());
    }
  }

  private static Map<String, @Nullable Object> components(Record record) {
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    for (RecordComponent component : COMPONENTS.get(record.getClass())) {
      String name = component.getName();
      try {
        members.put(
            name.equals("className") ? "class" : name, component.getAccessor().invoke(record));
      } catch (ReflectiveOperationException e) {
        throw new IllegalArgumentException("cannot read " + component, e);
      }
    }
    return members;
  }

  private void members(Map<?, ?> members, int depth) {
    out.append('{');
    boolean first = true;
    for (Map.Entry<?, ?> member : members.entrySet()) {
      separate(first, depth + 1);
      first = false;
      Object key = member.getKey();
      value(key instanceof Enum<?> ? key : String.valueOf(key), depth + 1);
      out.append(": ");
      value(member.getValue(), depth + 1);
    }
    close('}', first, depth);
  }

  private void elements(Collection<?> items, int depth) {
    out.append('[');
    boolean first = true;
    for (Object item : items) {
      separate(first, depth + 1);
      first = false;
      value(item, depth + 1);
    }
    close(']', first, depth);
  }

  private void separate(boolean first, int depth) {
    if (depth <= LINE_DEPTH) {
      out.append(first ? "\n" : ",\n").append("  ".repeat(depth));
    } else if (!first) {
      out.append(", ");
    }
  }

  private void close(char bracket, boolean empty, int depth) {
    if (!empty && depth < LINE_DEPTH) {
      out.append('\n').append("  ".repeat(depth));
    }
    out.append(bracket);
  }

  private void string(String text) {
    out.append('"');
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"' || c == '\\') {
        out.append('\\').append(c);
      } else if (c < ' ' || c > '~' || c == '<' || c == '>' || c == '&') {
        out.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        out.append(c);
      }
    }
    out.append('"');
  }
}
