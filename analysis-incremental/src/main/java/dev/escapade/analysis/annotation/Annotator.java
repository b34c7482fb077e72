package dev.escapade.analysis.annotation;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.archive.ClassFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Annotates and verifies whole jars and class folders. */
public final class Annotator {
  private Annotator() {}

  /**
   * What annotating did. Its JSON is this record, so add components but never rename one.
   *
   * @param annotated the classes that have an annotation now; one without code gets none
   * @param skipped what was copied as it is, each with the reason
   */
  public record Report(
      int version,
      long classes,
      long annotated,
      long bytesBefore,
      long bytesAfter,
      List<String> skipped) {
    public String summary() {
      return String.format(
          Locale.ROOT,
          "Annotated %d of %d classes; they grew by %d bytes (%.2f%%).",
          annotated,
          classes,
          bytesAfter - bytesBefore,
          100.0 * (bytesAfter - bytesBefore) / Math.max(1, bytesBefore));
    }
  }

  /** What verifying found. Its JSON is this record, so add components but never rename one. */
  public record Verification(
      int version, long classes, long verified, long unannotated, List<Rejection> rejected) {}

  /** A class file whose annotation the agent would ignore. */
  public record Rejection(String file, String reason) {}

  /**
   * Writes an annotated copy; {@code out} may be {@code in}.
   *
   * @param progress is told of each class
   * @throws IOException with a message for the user, having changed nothing
   */
  public static Report annotate(Path in, Path out, Runnable progress) throws IOException {
    var editor =
        new ClassFiles.Editor() {
          final List<String> skipped = new ArrayList<>();
          long classes;
          long annotated;
          long before;
          long after;

          @Override
          public byte[] edit(String name, byte[] bytes) throws IOException {
            if (Layout.of(bytes) == null && !name.contains("!/")) {
              throw new IOException(in + " is damaged: " + name + " is not a class file");
            }
            byte[] edited = bytes;
            try {
              edited = Producer.annotate(bytes);
            } catch (Refusal refusal) {
              skipped.add(name + ": " + refusal.reason());
            }
            classes++;
            annotated += Layout.isAnnotated(edited) ? 1 : 0;
            before += bytes.length;
            after += edited.length;
            progress.run();
            return edited;
          }

          @Override
          public void skippedSigned(String name) {
            skipped.add(name + ": it is signed");
          }
        };
    ClassFiles.edit(in, out, editor);
    return new Report(
        1, editor.classes, editor.annotated, editor.before, editor.after, editor.skipped);
  }

  /** Checks every annotation, as the agent does when a class loads. */
  public static Verification verify(Path in, Runnable progress) throws IOException {
    var reader =
        new ClassFiles.Editor() {
          final List<Rejection> rejected = new ArrayList<>();
          long verified;
          long unannotated;

          @Override
          public byte[] edit(String name, byte[] bytes) {
            Check check;
            try {
              check =
                  Layout.of(bytes) != null && !Layout.isAnnotated(bytes)
                      ? new Check.Absent()
                      : Annotations.verify(bytes);
            } catch (Refusal refusal) {
              check = new Check.Rejected(refusal.reason());
            }
            verified += check instanceof Check.Accepted ? 1 : 0;
            unannotated += check instanceof Check.Absent ? 1 : 0;
            if (check instanceof Check.Rejected bad) {
              rejected.add(new Rejection(name, bad.reason()));
            }
            progress.run();
            return bytes;
          }
        };
    ClassFiles.read(in, reader);
    return new Verification(
        1,
        reader.verified + reader.unannotated + reader.rejected.size(),
        reader.verified,
        reader.unannotated,
        reader.rejected);
  }
}
