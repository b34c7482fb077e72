package workloads.libraries;

import org.commonmark.parser.Parser;
import org.commonmark.renderer.html.HtmlRenderer;
import workloads.Workload;

/** commonmark-java: parse and render a document. */
public final class CommonmarkRender implements Workload {
  private final Parser parser = Parser.builder().build();
  private final HtmlRenderer renderer = HtmlRenderer.builder().build();
  private final String text =
      "# Title\n\nSome *light* and **heavy** text with `code` and a [link](/page \"t\").\n\n- one\n- two &amp; three\n\n> quoted\n\n"
          .repeat(30);

  @Override
  public long run() {
    return renderer.render(parser.parse(text)).hashCode();
  }
}
