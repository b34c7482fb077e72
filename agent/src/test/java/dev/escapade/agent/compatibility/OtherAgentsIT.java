package dev.escapade.agent.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jdi.Bootstrap;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.AttachingConnector;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.event.BreakpointEvent;
import com.sun.jdi.event.ClassPrepareEvent;
import com.sun.jdi.event.Event;
import com.sun.jdi.event.EventSet;
import com.sun.jdi.request.ClassPrepareRequest;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.jacoco.core.tools.ExecFileLoader;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.mockito.Mockito;
import org.objenesis.Objenesis;
import programs.hosts.Mocked;
import programs.hosts.Money;
import programs.hosts.Suspect;
import programs.hosts.Work;

class OtherAgentsIT extends Comparison {
  private List<ChildJvm> inBothOrders(Jdk jdk, String other) {
    return List.of(
        jvm(jdk).flags(other).agent(eagerInHost()), jvm(jdk).agent(eagerInHost()).flags(other));
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void jacocoReportsTheSameCoverage(Jdk jdk) throws IOException {
    Path data = folder.resolve("coverage.exec");
    String jacoco =
        "-javaagent:%s=append=false,includes=programs.*,destfile=%s"
            .formatted(thirdParty("org.jacoco.agent-runtime.jar"), data);
    jvm(jdk).flags(jacoco).run(Work.class).ok();
    Map<String, String> expected = coverage(data);
    assertThat(expected).containsKey("programs/hosts/Money");

    for (ChildJvm jvm : inBothOrders(jdk, jacoco)) {
      jvm.run(Work.class).ok();
      assertThat(coverage(data)).isEqualTo(expected);
      report();
    }
  }

  private static Map<String, String> coverage(Path data) throws IOException {
    ExecFileLoader loader = new ExecFileLoader();
    loader.load(data.toFile());
    Map<String, String> probes = new TreeMap<>();
    loader
        .getExecutionDataStore()
        .accept(
            type -> probes.put(type.getName(), type.getId() + Arrays.toString(type.getProbes())));
    return probes;
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void mockitoMocksAnInlinedCallee(Jdk jdk) {
    for (ChildJvm jvm : inBothOrders(jdk, "-javaagent:" + ChildJvm.locationOf(Mockito.class))) {
      jvm.library(Mockito.class, ByteBuddy.class, ByteBuddyAgent.class, Objenesis.class);

      assertThat(jvm.run(Mocked.class).ok().out().lines())
          .containsExactly("84", "-1 from 15", "84");
      assertThat(report().get("timeline").toString()).contains(WORK);
    }
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void openTelemetryMakesTheSameSpans(Jdk jdk) {
    String telemetry = "-javaagent:" + thirdParty("opentelemetry-javaagent.jar");
    List<String> expected = spans(jvm(jdk).flags(telemetry));
    assertThat(expected).hasSize(21);

    for (ChildJvm jvm : inBothOrders(jdk, telemetry)) {
      assertThat(spans(jvm)).isEqualTo(expected);
      report();
    }
  }

  /** The spans go to the log, and nowhere else. */
  private static List<String> spans(ChildJvm jvm) {
    return jvm.flags(
            "-Dotel.traces.exporter=logging",
            "-Dotel.metrics.exporter=none",
            "-Dotel.logs.exporter=none",
            "-Dotel.java.enabled.resource.providers=none",
            "-Dotel.instrumentation.methods.include=programs.hosts.Money[plus]")
        .run(Suspect.class)
        .ok()
        .err()
        .lines()
        .filter(line -> line.contains("LoggingSpanExporter"))
        .map(line -> line.split("'", -1)[1])
        .toList();
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void aBreakpointInACalleeIsHit(Jdk jdk) throws Exception {
    try (Child child =
        jvm(jdk)
            .agent("")
            .flags("-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,address=127.0.0.1:0")
            .start(Work.class)) {
      VirtualMachine debugged = attach(child.awaitLine("Listening").replaceAll(".*\\D", ""));
      ClassPrepareRequest prepared = debugged.eventRequestManager().createClassPrepareRequest();
      prepared.addClassFilter(Money.class.getName());
      prepared.enable();

      BreakpointEvent hit = awaitBreakpoint(debugged);

      assertThat(hit.thread().frame(1).location().method().name()).isEqualTo("total");
      debugged.dispose();
      child.finish().ok();
    }
  }

  private static BreakpointEvent awaitBreakpoint(VirtualMachine debugged)
      throws InterruptedException {
    while (true) {
      EventSet events = debugged.eventQueue().remove();
      for (Event event : events) {
        if (event instanceof BreakpointEvent hit) {
          return hit;
        } else if (event instanceof ClassPrepareEvent loaded) {
          debugged
              .eventRequestManager()
              .createBreakpointRequest(
                  loaded.referenceType().methodsByName("plus").get(0).location())
              .enable();
        }
      }
      events.resume();
    }
  }

  private static VirtualMachine attach(String port) throws Exception {
    AttachingConnector connector =
        Bootstrap.virtualMachineManager().attachingConnectors().stream()
            .filter(each -> each.name().equals("com.sun.jdi.SocketAttach"))
            .findFirst()
            .orElseThrow();
    Map<String, Connector.Argument> arguments = connector.defaultArguments();
    arguments.get("hostname").setValue("127.0.0.1");
    arguments.get("port").setValue(port);
    return connector.attach(arguments);
  }
}
