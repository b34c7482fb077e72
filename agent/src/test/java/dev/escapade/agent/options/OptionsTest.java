package dev.escapade.agent.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.escapade.agent.Log;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptionsTest {
  @Test
  void theDefaultsOptimiseEverythingAndOpenNothing() throws OptionException {
    Options options = Options.parse("");

    assertThat(options.mode()).isEqualTo(Options.Mode.ADAPTIVE);
    assertThat(options.includes("any/Class") && options.selects("any/Class", "run")).isTrue();
    assertThat(options.metrics()).isNull();
    assertThat(options.jmx()).isFalse();
  }

  @Test
  void argumentsBeatPropertiesWhichBeatTheFile(@TempDir Path folder) throws Exception {
    Path file =
        Files.writeString(folder.resolve("c"), "mode=observe\nlog=off\nguards=strict\nmetrics=1");
    Properties system = new Properties();
    system.setProperty("escapade.config", file.toString());
    system.setProperty("escapade.mode", "adaptive");
    system.setProperty("escapade.log", "debug");

    Options options =
        Options.read("mode=eager,metrics=,plan=p-%p", system, folder, Options.Mode.ADAPTIVE);

    assertThat(options.mode()).isEqualTo(Options.Mode.EAGER);
    assertThat(options.log()).isEqualTo(Log.Level.DEBUG);
    assertThat(options.guards()).isEqualTo(Options.Guards.STRICT);
    assertThat(options.metrics()).isNull();
    assertThat(options.plan()).isEqualTo(folder.resolve("p-" + ProcessHandle.current().pid()));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          inlcude=a.*              | 'inlcude' in the agent's arguments; did you mean 'include'?
          mode=egaer               | 'mode=egaer' in the agent's arguments: did you mean 'eager'?
          eager                    | did you mean 'mode=eager'?
          mode:eager               | did you mean 'mode=eager'?
          include=a.*,b.*          | Lists are separated by ';'
          include=a.* b.*          | patterns separated by ';'
          include=a.B#c            | patterns separated by ';'
          include=a.*,include=b.*  | already set to 'a.*'
          disable=inline;lock      | did you mean 'locks'?
          metrics=70000            | PORT or HOST:PORT
          metrics=http://h:1       | PORT or HOST:PORT
          report=out.txt           | must end in .json or .html
          jmx=ture                 | did you mean 'true'?
          config=no-such-file      | cannot read the config file
          """)
  void aMistakeIsNamedWithItsFix(String arguments, String message) {
    assertThatThrownBy(() -> Options.parse(arguments))
        .isInstanceOf(OptionException.class)
        .hasMessageContaining(message);
  }

  @Test
  void aMistypedPropertyIsNamed() {
    Properties system = new Properties();
    system.setProperty("escapade.reprot", "r.json");

    assertThatThrownBy(() -> Options.read("", system, Path.of(""), Options.Mode.ADAPTIVE))
        .hasMessageContainingAll("-Descapade.reprot", "'report'");
  }

  @ParameterizedTest
  @CsvSource({"9404,,9404", "0.0.0.0:80,0.0.0.0,80", "[::1]:0,[::1],0"})
  void readsAddresses(String text, String host, int port) throws OptionException {
    assertThat(Options.parse("metrics=" + text).metrics())
        .isEqualTo(new Options.Address(host, port));
  }

  @ParameterizedTest
  @CsvSource({
    "com.acme.*, com/acme/deep/A, true",
    "com.acme.*, com.acmes.A, false",
    "com.acme, com.acme.A, true",
    "com.acme, com.acmes.A, false",
    "com.acme.A, com/acme/A$1, true",
    "com.acme.A, com.acme.AB, false",
    "*Test, a.TestTest, true",
    "*.gen.*Impl, a.gen.b.CImpl, true",
    "*.gen.*Impl, a.gen.b.CImpls, false",
    "x.*;a.*, a.B, true"
  })
  void matchesClasses(String pattern, String name, boolean expected) throws OptionException {
    assertThat(Options.parse("include=" + pattern).includes(name)).isEqualTo(expected);
    assertThat(Options.parse("exclude=" + pattern).includes(name)).isEqualTo(!expected);
  }

  @ParameterizedTest
  @CsvSource({
    "a.B#run, run, true",
    "a.B#run, runs, false",
    "a.B#run, run$1, false",
    "a.B, run, true",
    "a.*#<init>, <init>, true"
  })
  void matchesMethods(String pattern, String method, boolean expected) throws OptionException {
    assertThat(Options.parse("only=" + pattern).selects("a/B", method)).isEqualTo(expected);
    assertThat(Options.parse("skip=" + pattern).selects("a/B", method)).isEqualTo(!expected);
  }

  @Test
  void theManualListsEveryKey() throws Exception {
    String manual = Files.readString(Path.of("../docs/options.md"));

    assertThat(Options.KEYS).allMatch(key -> manual.contains("| `" + key));
  }
}
