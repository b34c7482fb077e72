package dev.escapade.analysis.annotation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.Samples;
import dev.escapade.analysis.escape.Claims;
import dev.escapade.analysis.escape.EscapeAnalysis;
import dev.escapade.analysis.escape.EscapeState;
import dev.escapade.analysis.escape.Survey;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.Random;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import samples.Escapes;

class AnnotationsTest {
  private static final byte[] PLAIN = Samples.of(Escapes.class).bytes();
  private static final byte[] ANNOTATED = Producer.annotate(PLAIN);

  private static MethodStates states(byte[] bytes, String method) {
    return ((Check.Accepted) Annotations.verify(bytes))
        .of(Samples.method(Producer.alone(bytes), method));
  }

  @Test
  void storesEachState() {
    assertThat(states(ANNOTATED, "boundArray").allocations()).containsExactly(EscapeState.BOUND);
    assertThat(states(ANNOTATED, "boundThroughRecursion").allocations())
        .containsExactly(EscapeState.MAY);
    assertThat(states(ANNOTATED, "escapesIntoAParameter").allocations())
        .containsExactly(EscapeState.ESCAPE);
    assertThat(states(ANNOTATED, "last").parameters())
        .containsExactly(EscapeState.MAY, EscapeState.RETURNED);
    assertThat(states(ANNOTATED, "move").parameters())
        .containsExactly(EscapeState.BOUND, EscapeState.BOUND, EscapeState.ESCAPE);
    assertThat(Producer.annotate(ANNOTATED)).isEqualTo(ANNOTATED);
    assertThat(Annotations.verify(PLAIN)).isInstanceOf(Check.Absent.class);
  }

  @Test
  void readsVersionOne() throws IOException {
    byte[] stored;
    try (InputStream in = getClass().getResourceAsStream("version-1.base64")) {
      stored = Base64.getMimeDecoder().decode(in.readAllBytes());
    }
    assertThat(states(stored, "last").parameters())
        .containsExactly(EscapeState.MAY, EscapeState.RETURNED);
    assertThat(states(stored, "boundArray").promising()).isTrue();
  }

  @Test
  void noFlippedBitIsAcceptedOrChangesTheCode() {
    Layout layout = Layout.of(ANNOTATED);
    for (int bit = 8 * (layout.start + 6); bit < 8 * layout.end; bit++) {
      byte[] flipped = ANNOTATED.clone();
      flipped[bit / 8] ^= (byte) (1 << bit % 8);
      assertThat(Annotations.verify(flipped)).isInstanceOf(Check.Rejected.class);
      assertThat(Producer.annotate(flipped)).isEqualTo(ANNOTATED);
    }
  }

  @Test
  void aForgeryWithTheRightChecksumNeverBindsWhatEscapes() {
    Layout layout = Layout.of(ANNOTATED);
    ClassInfo honest = Samples.of(Escapes.class);
    EscapeAnalysis truth = new EscapeAnalysis(new Graphs(), Claims.NONE);
    Check genuine = Annotations.verify(ANNOTATED);
    int rejected = 0;
    for (int bit = 8 * (layout.start + 9); bit < 8 * layout.end; bit++) {
      byte[] forged = ANNOTATED.clone();
      forged[bit / 8] ^= (byte) (1 << bit % 8);
      seal(forged, layout);
      ClassInfo type = ClassInfo.parse(forged, honest.loader(), "", false);
      Graphs graphs = new Graphs();
      Annotations annotations = new Annotations(graphs);
      EscapeAnalysis analysis = new EscapeAnalysis(graphs, annotations);
      for (MethodInfo method : type.methods()) {
        MethodInfo original = honest.method(method.name(), method.descriptor());
        if (!method.name().equals("boundBuilder")) {
          assertThat(truth.boundAllocations(original).sites())
              .containsAll(analysis.boundAllocations(method).sites());
        }
      }
      if (annotations.verify(type) instanceof Check.Accepted accepted) {
        assertThat(accepted)
            .usingRecursiveComparison()
            .ignoringFieldsMatchingRegexes(".*promising")
            .isEqualTo(genuine);
      } else {
        rejected++;
      }
    }
    assertThat(rejected).isGreaterThan(100);
  }

  private static void seal(byte[] bytes, Layout layout) {
    CRC32 crc = new CRC32();
    crc.update(bytes, 0, layout.start + 7);
    crc.update(bytes, layout.start + 9, bytes.length - layout.start - 9);
    ByteBuffer.wrap(bytes).putChar(layout.start + 7, (char) crc.getValue());
  }

  @Test
  void randomDamageIsOnlyEverRefused() {
    Random random = new Random(1);
    Layout layout = Layout.of(ANNOTATED);
    int rejected = 0;
    for (int round = 0; round < 1_000; round++) {
      byte[] bytes = ANNOTATED.clone();
      int from = round % 2 == 0 ? 0 : layout.start;
      for (int i = random.nextInt(4); i >= 0; i--) {
        bytes[from + random.nextInt(bytes.length - from)] = (byte) random.nextInt();
      }
      seal(bytes, layout);
      try {
        rejected +=
            Annotations.verify(
                        round % 10 == 0
                            ? Arrays.copyOf(bytes, random.nextInt(bytes.length))
                            : bytes)
                    instanceof Check.Accepted
                ? 0
                : 1;
      } catch (Refusal expected) {
        rejected++;
      }
    }
    assertThat(rejected).isGreaterThan(500);
  }

  @Test
  void anEditedClassIsStaleUntilItIsAnnotatedAgain() {
    byte[] edited = Survey.leaking(ANNOTATED);
    assertThat(((Check.Rejected) Annotations.verify(edited)).reason()).contains("stale");
    assertThat(Annotations.verify(Producer.annotate(edited))).isInstanceOf(Check.Accepted.class);
  }

  @Test
  void anEscapingParameterIsAnsweredWithoutReadingCode() {
    Graphs graphs = new Graphs();
    MethodInfo move = Samples.method(Producer.alone(ANNOTATED), "move");
    assertThat(new EscapeAnalysis(graphs, new Annotations(graphs)).isBound(move, 2)).isFalse();
    assertThat(graphs.cache().asMap()).isEmpty();
  }
}
