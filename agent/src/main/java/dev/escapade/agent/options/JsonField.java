package dev.escapade.agent.options;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A value in a JSON file, which knows its place, so that every complaint names the line and field.
 * An absent field is a null value on the line of its object.
 *
 * @param path such as {@code methodDefs[2].desc}, or empty for the whole file
 */
record JsonField(
    String file,
    int line,
    String path,
    JsonToken kind,
    String text,
    List<JsonField> items,
    Map<String, JsonField> fields) {
  private static final int MAX_DEPTH = 8;
  private static final int MAX_ITEMS = 256;
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
          .build();

  /** Parses a whole file, which messages call {@code file}. */
  static JsonField parse(String file, String json) throws OptionException {
    try (JsonParser parser = JSON.createParser(json)) {
      if (parser.nextToken() == null) {
        throw new OptionException(file + " is empty");
      }
      JsonField root = read(file, parser, "", 0);
      if (parser.nextToken() != null) {
        throw here(file, parser, "").wrong("text follows the end of the first value");
      }
      return root;
    } catch (IOException e) {
      throw malformed(file, e);
    }
  }

  private static OptionException malformed(String file, IOException cause) {
    if (cause instanceof JsonProcessingException e && e.getLocation() != null) {
      // What follows in brackets is about the parser's own settings.
      String message = e.getOriginalMessage().split(" \\(start marker| \\(for |: enable `", 2)[0];
      return new OptionException(
          file
              + " line "
              + e.getLocation().getLineNr()
              + " is not JSON: "
              + Spelling.shorten(message));
    }
    return new OptionException(file + " is not JSON: " + cause.getMessage());
  }

  private static JsonField here(String file, JsonParser parser, String path) throws IOException {
    return new JsonField(
        file,
        parser.currentTokenLocation().getLineNr(),
        path,
        parser.currentToken(),
        Setting.trim(parser.getText()),
        new ArrayList<>(),
        new LinkedHashMap<>());
  }

  private static JsonField read(String file, JsonParser parser, String path, int depth)
      throws IOException, OptionException {
    JsonField value = here(file, parser, path);
    if (!value.kind.isStructStart()) {
      return value;
    } else if (depth == MAX_DEPTH) {
      throw value.wrong("it is nested deeper than the limit of " + MAX_DEPTH);
    }
    while (!parser.nextToken().isStructEnd()) {
      if (value.items.size() + value.fields.size() == MAX_ITEMS) {
        throw value.wrong("it has more entries than the limit of " + MAX_ITEMS);
      } else if (value.kind == JsonToken.START_ARRAY) {
        value.items.add(read(file, parser, path + "[" + value.items.size() + "]", depth + 1));
      } else {
        String name = Setting.trim(parser.currentName());
        parser.nextToken();
        JsonField field = read(file, parser, value.below(name), depth + 1);
        if (value.fields.put(name, field) != null) {
          throw field.wrong("it is given twice");
        }
      }
    }
    return value;
  }

  private String below(String name) {
    return (path.isEmpty() ? "" : path + ".") + Spelling.shorten(name);
  }

  OptionException wrong(String cause) {
    return new OptionException(
        file + " line " + line + (path.isEmpty() ? "" : ", field " + path) + ": " + cause);
  }

  private OptionException expected(String what) {
    return wrong(
        isAbsent()
            ? "it is missing; expected " + what
            : "expected " + what + ", but found '" + Spelling.shorten(text) + "'");
  }

  boolean isAbsent() {
    return kind == JsonToken.VALUE_NULL;
  }

  JsonField get(String name) {
    return Objects.requireNonNullElse(
        fields.get(name),
        new JsonField(file, line, below(name), JsonToken.VALUE_NULL, "", List.of(), Map.of()));
  }

  /** The fields of an object; none if it is absent. */
  Map<String, JsonField> entries() throws OptionException {
    if (kind != JsonToken.START_OBJECT && !isAbsent()) {
      throw expected("an object in { }");
    }
    return fields;
  }

  /** Requires an object with no other fields than these. */
  JsonField object(List<String> names) throws OptionException {
    if (kind != JsonToken.START_OBJECT) {
      throw expected("an object in { }");
    }
    for (String name : fields.keySet()) {
      if (!names.contains(name)) {
        throw get(name)
            .wrong("unknown field; did you mean '" + Spelling.nearest(name, names) + "'?");
      }
    }
    return this;
  }

  /** The items of a list. A single value is a list of one, and an absent one of none. */
  List<JsonField> list() {
    return kind == JsonToken.START_ARRAY || isAbsent() ? items : List.of(this);
  }

  /** A string that is not empty, or a whole number. */
  String word() throws OptionException {
    if ((kind != JsonToken.VALUE_STRING && kind != JsonToken.VALUE_NUMBER_INT) || text.isEmpty()) {
      throw expected("a name in quotes");
    } else if (text.indexOf(0xFFFD) >= 0) {
      throw wrong("it is neither UTF-8 nor UTF-16; save the file as UTF-8");
    }
    return text;
  }

  int number() throws OptionException {
    if (!text.matches("\\d{1,9}(\\.0+)?")) {
      throw expected("a whole number from 0");
    }
    return (int) Double.parseDouble(text);
  }
}
