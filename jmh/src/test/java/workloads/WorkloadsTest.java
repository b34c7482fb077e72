package workloads;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.reflect.ClassPath;
import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class WorkloadsTest {
  static Stream<Class<?>> workloads() throws IOException {
    return ClassPath.from(Workload.class.getClassLoader())
        .getTopLevelClassesRecursive("workloads")
        .stream()
        .filter(info -> !info.getSimpleName().matches("(Kotlin|Scala).*"))
        .<Class<?>>map(ClassPath.ClassInfo::load)
        .filter(type -> Workload.class.isAssignableFrom(type) && !type.isInterface());
  }

  /** The benchmarks rely on this to tell a wrong rewrite from a right one. */
  @ParameterizedTest
  @MethodSource("workloads")
  void everyCallReturnsTheSameChecksum(Class<? extends Workload> type) throws Exception {
    Workload workload = type.getConstructor().newInstance();

    assertThat(workload.run()).isEqualTo(workload.run()).isEqualTo(workload.run());
  }
}
