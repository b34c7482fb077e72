package workloads.extra;

import java.io.IOException;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import workloads.Workload;

/** Lucene: ranked boolean queries on an index in memory. */
public final class LuceneSearch implements Workload {
  private static final String[] WORDS = {"red", "green", "steel", "brass", "nut", "bolt", "washer"};

  private final IndexSearcher searcher;

  public LuceneSearch() throws IOException {
    Directory index = new ByteBuffersDirectory();
    try (IndexWriter writer =
        new IndexWriter(index, new IndexWriterConfig(new StandardAnalyzer()))) {
      for (int i = 0; i < 500; i++) {
        Document document = new Document();
        String text = String.join(" ", word(i), word(i / 3), word(i / 11), "size" + (i % 40));
        document.add(new TextField("text", text, Field.Store.NO));
        writer.addDocument(document);
      }
    }
    searcher = new IndexSearcher(DirectoryReader.open(index));
    searcher.setQueryCache(null);
  }

  private static String word(int i) {
    return WORDS[i % WORDS.length];
  }

  @Override
  public long run() throws IOException {
    long total = 0;
    for (int i = 0; i < WORDS.length; i++) {
      Query query =
          new BooleanQuery.Builder()
              .add(new TermQuery(new Term("text", word(i))), Occur.MUST)
              .add(new TermQuery(new Term("text", word(i + 2))), Occur.SHOULD)
              .build();
      for (ScoreDoc hit : searcher.search(query, 10).scoreDocs) {
        total += hit.doc;
      }
    }
    return total;
  }
}
