package dev.escapade.agent.options;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.escapade.reoptimizer.text.TypeLabel;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TypeFilesTest {
  @TempDir Path folder;

  private static String fixture() throws IOException {
    try (InputStream in = TypeFilesTest.class.getResourceAsStream("version-1.type")) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private Path file() {
    return folder.resolve("rope.type");
  }

  private List<TypeLabel> read(byte[] content) throws Exception {
    return Options.parse("types=" + Files.write(file(), content)).types();
  }

  private List<TypeLabel> read(String content) throws Exception {
    return read(content.getBytes(UTF_8));
  }

  private TypeLabel rope() {
    return new TypeLabel(
        file().toString(),
        "Rope",
        "com/acme/Text$Rope",
        "of",
        "flatten",
        List.of(
            new TypeLabel.Method(
                "join", "concat", "(Ljava/lang/String;)Ljava/lang/String;", true, true, Set.of(0)),
            new TypeLabel.Method("size", "length", "()I", false, false, Set.of())),
        Set.of("Slice"));
  }

  @Test
  void aFileWithoutAVersionIsVersionOne() throws Exception {
    assertThat(read(fixture())).containsExactly(rope());
    assertThat(read(fixture().replaceFirst("\\{", "{\"version\": 1,"))).containsExactly(rope());
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void encodingsLineEndingsAndCommentsDoNotMatter(String encoding) throws Exception {
    String text = "// a rope\r\n" + fixture().replace("\n", "\r\n").replace("[0]", "[0,]");
    for (String mark : List.of("", "\uFEFF")) {
      assertThat(read((mark + text).getBytes(Charset.forName(encoding)))).containsExactly(rope());
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          "name": "Rope"      | "version": 2, "new": 1 | line 2, field version: it is 2, but this agent reads version 1
          "name": "Rope",     | ``                     | line 1, field name: it is missing
          "name": "Rope"      | "name": {}             | line 2, field name: expected a name
          "name": "Rope"      | "name": 1, "name": 2   | line 2, field name: it is given twice
          "name": "Rope",     | "name": "Rope"         | line 3 is not JSON
          "java.lang.String"  | "java.util.List"       | line 3, field originalType: only java.lang.String
          com.acme.Text$Rope  | com..Rope              | line 4, field optimizedType: expected a class name
          "length"            | "lenght"               | line 7, field methodDefs[1].desc.name: String has no such instance method; did you mean 'length'?
          ()I                 | ()J                    | line 7, field methodDefs[1].desc.signature: String.length has only ()I
          "id": "unused"      | "id": "size"           | line 8, field methodDefs[2].id: another method has this id
          effectedMethods     | affectedMethods        | line 10, field affectedMethods: unknown field; did you mean 'effectedMethods'?
          "join", "size"      | "join", "sise"         | line 11, field supportedMethods[1]: methodDefs has no id 'sise'; did you mean 'size'?
          ngMethods": ["join" | ngMethods": ["size"    | line 12, field producingMethods[0]: the method does not return a String
          [0]                 | [1]                    | line 14, field parameterUsage.join[0]: concat takes no string as parameter 1
          [0]                 | [-1]                   | line 14, field parameterUsage.join[0]: expected a whole number
          "of"                | "Rope.of(String)"      | line 15, field staticFactory: expected the name of a method
          """)
  void aWrongFileNamesTheLineTheFieldAndTheCause(String right, String wrong, String message) {
    assertThatThrownBy(() -> read(fixture().replace(right, wrong)))
        .isInstanceOf(OptionException.class)
        .hasMessageStartingWith(file() + " " + message);
  }

  @Test
  void sizeAndDepthAreLimited() {
    assertThatThrownBy(() -> read(" ".repeat(1 << 20) + fixture())).hasMessageContaining("1 MiB");
    assertThatThrownBy(() -> read("[".repeat(100_000))).hasMessageContaining("limit of 8");
    assertThatThrownBy(() -> read("[" + "1,".repeat(300) + "1]"))
        .hasMessageContaining("limit of 256");
    assertThatThrownBy(() -> TypeFiles.read(Collections.nCopies(33, file())))
        .hasMessageContaining("limit of 32");
    assertThatThrownBy(() -> read("")).hasMessageContaining("is empty");
    assertThatThrownBy(() -> Options.parse("types=absent.type")).hasMessageContaining("absent");
  }

  @Test
  void twoLabelsNeedTwoNames() throws Exception {
    Path other = Files.writeString(folder.resolve("other.type"), fixture());
    String both = "types=" + Files.writeString(file(), fixture()) + ";" + other;
    assertThatThrownBy(() -> Options.parse(both)).hasMessageContaining("has this name too");
    Files.writeString(other, fixture().replace("\"Rope\"", "\"Slice\""));
    assertThat(Options.parse(both).types())
        .extracting(TypeLabel::name)
        .containsExactly("Rope", "Slice");
  }

  @Test
  void anyDamageGivesALabelOrAMessage() throws Exception {
    List<String> tokens =
        Pattern.compile("\"[^\"]*\"|\\S")
            .matcher(fixture())
            .results()
            .map(MatchResult::group)
            .toList();
    List<String> odd =
        List.of(
            "null",
            "true",
            "[]",
            "{}",
            "\"\"",
            "1e999",
            "9".repeat(2000),
            "/*",
            "\"\\u0000\"",
            "\"\\ud800\"");
    Random random = new Random(1);
    int accepted = 0;
    for (int round = 0; round < 8000; round++) {
      List<String> damaged = new ArrayList<>(tokens);
      for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
        int at = random.nextInt(damaged.size());
        switch (random.nextInt(5)) {
          case 0 -> damaged.remove(at);
          case 1 -> damaged.set(at, odd.get(random.nextInt(odd.size())));
          case 2 -> damaged.set(at, tokens.get(random.nextInt(tokens.size())));
          case 3 ->
              damaged.set(
                  at,
                  damaged
                      .get(at)
                      .replace((char) ('a' + random.nextInt(26)), (char) random.nextInt(300)));
          default -> damaged.subList(Math.max(at, 1), damaged.size()).clear();
        }
        damaged.add(" ");
      }
      try {
        TypeFiles.label(JsonField.parse("f.type", String.join(" ", damaged)));
        accepted++;
      } catch (OptionException e) {
        assertThat(e.getMessage()).startsWith("f.type ").hasSizeLessThan(700);
      }
    }
    assertThat(accepted).isBetween(40, 4000);
  }
}
