package workloads.extra;

import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;
import workloads.Workload;

/** jsoup: parse a page, and pick out its links and prices. */
public final class JsoupSelect implements Workload {
  private final String page;

  public JsoupSelect() {
    StringBuilder html = new StringBuilder("<title>Shop</title><ul>");
    for (int i = 0; i < 60; i++) {
      html.append(
          "<li class='item %s'><a href='/item/%d'>Nuts &amp; bolts</a> <span class=price>%d</span>"
              .formatted(i % 3 == 0 ? "sale" : "new", i, i * 7));
    }
    page = html.append("</ul>").toString();
  }

  @Override
  public long run() {
    long total = 0;
    for (Element item : Jsoup.parse(page).select("ul > li.sale")) {
      total += item.select("a[href]").attr("href").length();
      total += Integer.parseInt(item.select(".price").text());
    }
    return total;
  }
}
