package dev.escapade.guards.differential;

import dev.escapade.guards.differential.Javac.Program;
import dev.escapade.guards.differential.Trial.Compiler;
import dev.escapade.guards.differential.Trial.Failed;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/** Tries the programs of a range of seeds. Its {@code main} is behind {@code scripts/fuzz}. */
final class Fuzzer {
  private static final int BATCH = 250;
  private static final String NOT_JAVA = "the grammar made a program that is not Java";
  private static final int SHRUNK_PER_KIND = Integer.getInteger("shrink", 3);

  final List<Finding> findings = new ArrayList<>();
  private final Compiler compiler;
  int programs;
  int rewritten;
  int skipped;

  record Finding(long seed, Failed failure) {}

  Fuzzer(Compiler compiler) {
    this.compiler = compiler;
  }

  static List<Program> compile(long first, int count) {
    return Javac.compile(
        LongStream.range(first, first + count)
            .mapToObj(seed -> Generator.program(seed).toString())
            .toList());
  }

  void run(long first, List<Program> batch) {
    long seed = first;
    for (Program program : batch) {
      Trial.Result result = Trial.run(compiler, program, seed);
      programs++;
      if (result instanceof Failed failure) {
        findings.add(new Finding(seed, failure));
      } else if (result instanceof Trial.Agreed agreed) {
        rewritten += Math.min(1, agreed.methodsRewritten());
      } else {
        skipped++;
      }
      seed++;
    }
  }

  /** A program that javac rejects is a fault of the grammar, and costs only its own seed. */
  private void compileAndRun(long first, int count) {
    try {
      run(first, compile(first, count));
    } catch (Javac.Rejected e) {
      if (count == 1) {
        programs++;
        findings.add(new Finding(first, new Failed(NOT_JAVA, e.getMessage())));
      } else {
        compileAndRun(first, count / 2);
        compileAndRun(first + count / 2, count - count / 2);
      }
    }
  }

  /** The smallest program found that fails in the same way. */
  String shrink(Finding finding) {
    return Shrinker.shrink(
            Generator.program(finding.seed),
            source -> {
              try {
                return Trial.run(compiler, Javac.compile(source), finding.seed)
                        instanceof Failed failure
                    && failure.kind().equals(finding.failure.kind());
              } catch (Javac.Rejected e) {
                return false;
              }
            })
        .toString();
  }

  String report(Finding finding) {
    if (finding.failure.kind().equals(NOT_JAVA)) {
      return finding.failure.detail();
    }
    String source = shrink(finding);
    Trial.Result again = Trial.run(compiler, Javac.compile(source), finding.seed);
    Failed failure = again instanceof Failed failed ? failed : finding.failure;
    return "%s/* seed %d: %s%n%s%n*/%n"
        .formatted(source, finding.seed, failure.kind(), failure.detail());
  }

  @Override
  public String toString() {
    return "%d programs, %d rewritten and equal, %d skipped, %d failed"
        .formatted(programs, rewritten, skipped, findings.size());
  }

  /** Takes {@code FIRST COUNT FOLDER}, or {@code SEED FILE} to replay a program with dumps. */
  public static void main(String[] arguments) throws IOException {
    long first = Long.parseLong(arguments[0]);
    if (arguments.length == 2) {
      Compiler dumping = Compiler.real((title, text) -> System.out.println(title + "\n" + text));
      Program program = Javac.compile(Files.readString(Path.of(arguments[1])));
      Trial.Result result = Trial.run(dumping, program, first);
      System.out.println(result);
      System.exit(result instanceof Failed ? 1 : 0);
    }
    int count = Integer.parseInt(arguments[1]);
    Path folder = Files.createDirectories(Path.of(arguments[2]));
    Fuzzer fuzzer = new Fuzzer(Compiler.real(null));
    Map<String, Integer> kinds = new HashMap<>();
    for (int done = 0; done < count; done += BATCH) {
      int known = fuzzer.findings.size();
      fuzzer.compileAndRun(first + done, Math.min(BATCH, count - done));
      for (Finding finding : fuzzer.findings.subList(known, fuzzer.findings.size())) {
        System.out.println("seed " + finding.seed + ": " + finding.failure.kind());
        if (kinds.merge(finding.failure.kind(), 1, Integer::sum) <= SHRUNK_PER_KIND) {
          Files.writeString(folder.resolve(finding.seed + ".txt"), fuzzer.report(finding));
        }
      }
      if (fuzzer.programs % 1_000 == 0 || fuzzer.programs == count) {
        System.out.println(fuzzer);
      }
    }
    System.exit(fuzzer.findings.isEmpty() ? 0 : 1);
  }
}
