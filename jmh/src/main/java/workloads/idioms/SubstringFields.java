package workloads.idioms;

import workloads.Workload;

/** Substrings that are only trimmed, compared and parsed. */
public final class SubstringFields implements Workload {
  private final String[] lines = new String[1000];

  public SubstringFields() {
    for (int i = 0; i < lines.length; i++)
      lines[i] = (i % 3 == 0 ? " timeout " : " retries") + " = " + i * 37 + " ";
  }

  @Override
  public long run() {
    long total = 0;
    for (String line : lines) {
      int split = line.indexOf('=');
      if (line.substring(0, split).trim().equals("timeout"))
        total += Integer.parseInt(line.substring(split + 1).trim());
    }
    return total;
  }
}
