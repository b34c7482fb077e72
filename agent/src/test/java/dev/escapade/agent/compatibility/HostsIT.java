package dev.escapade.agent.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import programs.hosts.Activator;
import programs.hosts.FelixHost;
import programs.hosts.TomcatHost;
import programs.hosts.Work;
import programs.hosts.WorkServlet;

class HostsIT extends Comparison {
  private static final int REQUESTS = THOROUGH ? 5_000 : 300;

  @ParameterizedTest
  @MethodSource(JDKS)
  void springBootAnswersTheSameUnderLoad(Jdk jdk) throws IOException {
    List<String> target = List.of("-jar", ShopJar.write(folder.resolve("shop.jar")).toString());

    // Once C2 has compiled the work in this JVM, its exceptions have no trace.
    List<String> expected = IntStream.range(0, 50).mapToObj(Work::answer).toList();

    try (Child server = jvm(jdk).agent(eagerInHost()).start(target)) {
      String address = "http://127.0.0.1:" + server.awaitLine("port ").substring(5) + "/work/";
      IntStream.range(0, REQUESTS)
          .parallel()
          .forEach(i -> assertThat(get(address + i % 50)).isEqualTo(expected.get(i % 50)));
      server.finish().ok();
    }
    assertThat(rewritten()).contains(WORK);
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void tomcatRedeploysWithoutALeak(Jdk jdk) throws IOException {
    Path application =
        Archive.ofWork("WEB-INF/classes/")
            .classes("WEB-INF/classes/", WorkServlet.class)
            .folder(folder.resolve("application"));

    Child.Result result =
        host(jvm(jdk).agent(eagerInHost()), TomcatHost.class, "tomcat.*", application);

    assertThat(result.ok().out().lines())
        .isEqualTo(
            Stream.concat(
                    IntStream.rangeClosed(0, 20).mapToObj(Work::answer), Stream.of("leaked 0"))
                .toList());
    assertThat(rewritten()).contains(WORK);
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void felixRunsABundle(Jdk jdk) throws IOException {
    Path bundle =
        Archive.ofWork("")
            .classes("", Activator.class)
            .attribute("Bundle-ManifestVersion", "2")
            .attribute("Bundle-SymbolicName", "shop")
            .attribute("Bundle-Activator", Activator.class.getName())
            .attribute("Import-Package", "org.osgi.framework")
            .jar(folder.resolve("bundle.jar"));

    assertSame(jdk, eagerInHost(), jvm -> host(jvm, FelixHost.class, "org.apache.felix.*", bundle));
  }

  /** Runs a host whose own class path lacks the application. */
  private Child.Result host(ChildJvm jvm, Class<?> main, String jars, Path application) {
    try {
      jvm.classPath(new Archive().classes("", main).jar(folder.resolve("host.jar")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    libraries(jars).forEach(jvm::classPath);
    return jvm.start(
            List.of(main.getName()), folder.resolve("base").toString(), application.toString())
        .finish();
  }

  private static String get(String address) {
    try (InputStream in = URI.create(address).toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
