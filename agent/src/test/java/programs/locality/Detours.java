package programs.locality;

import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import java.util.function.Supplier;

/** Each nested program gets its {@link Token}s to another thread in ways that are easy to miss. */
public final class Detours {
  private Detours() {}

  static class Token implements Cloneable {
    int uses;
    Token next;
    volatile Token latest;

    void use() {
      uses++;
    }

    Token copy() throws CloneNotSupportedException {
      return (Token) clone();
    }
  }

  static void elsewhere(Runnable task) throws InterruptedException {
    Thread thread = new Thread(task);
    thread.start();
    thread.join();
  }

  public static final class Containers {
    record Pair(Token first, Object second) {}

    public static void main(String[] arguments) throws Exception {
      Token[] copied = new Token[1];
      System.arraycopy(new Token[] {new Token()}, 0, copied, 0, 1);
      Token[] grown = Arrays.copyOf(new Token[] {new Token()}, 2).clone();
      Token[][] grid = new Token[2][2];
      grid[1][1] = new Token();
      Map<Token, List<Token>> map = new HashMap<>();
      map.computeIfAbsent(new Token(), key -> new ArrayList<>()).add(new Token());
      Set<Token> set = Collections.unmodifiableSet(new HashSet<>(List.of(new Token())));
      Token holder = new Token();
      holder.next = new Token();
      Token twin = holder.copy();
      Supplier<Token> maker = Token::new;
      Pair pair = new Pair(maker.get(), new Token());
      List<Token> streamed = List.of(1).stream().map(i -> new Token()).toList();
      elsewhere(
          () -> {
            copied[0].use();
            grown[0].use();
            grid[1][1].use();
            map.forEach((key, list) -> list.toArray(new Token[0])[0].next = key);
            map.keySet().forEach(Token::use);
            set.iterator().next().use();
            twin.next.use();
            pair.first().use();
            ((Token) pair.second()).use();
            streamed.get(0).use();
          });
    }
  }

  public static final class ThroughTheJdk {
    private static final InheritableThreadLocal<Token> INHERITED = new InheritableThreadLocal<>();
    private static final AtomicReferenceFieldUpdater<Token, Token> LATEST =
        AtomicReferenceFieldUpdater.newUpdater(Token.class, Token.class, "latest");

    @SuppressWarnings("serial")
    static final class Parcel extends RuntimeException {
      Token token;
    }

    static final class Lazy {
      static final Token ONE = new Token();
    }

    static final class Owner extends Thread {
      Token own;

      @Override
      public void run() {
        ((Owner) Thread.currentThread()).own = new Token();
      }
    }

    static final class Shown {
      final Token token = new Token();

      @Override
      public String toString() {
        token.use();
        return "";
      }
    }

    public static void main(String[] arguments) throws Exception {
      INHERITED.set(new Token());
      elsewhere(() -> INHERITED.get().use());
      AtomicReference<Token> box = new AtomicReference<>(new Token());
      elsewhere(() -> box.get().next = new Token());
      box.get().next.use();
      Token updated = new Token();
      LATEST.set(updated, new Token());
      elsewhere(() -> updated.latest.next = new Token());
      updated.latest.next.use();
      Parcel parcel = new Parcel();
      try {
        throw parcel;
      } catch (Parcel caught) {
        caught.token = new Token();
      }
      elsewhere(() -> parcel.token.use());
      elsewhere(() -> Lazy.ONE.use());
      Lazy.ONE.use();
      Owner owner = new Owner();
      owner.start();
      owner.join();
      owner.own.use();
      Shown shown = new Shown();
      elsewhere(() -> Thread.currentThread().setName("" + shown));
      CompletableFuture.supplyAsync(Token::new, task -> new Thread(task).start()).get().use();
    }
  }

  public static final class Reflective {
    private static Token hidden;

    interface Sink {
      void take(Token token);
    }

    static void fill(List<Token> list) {
      list.add(new Token());
    }

    public static void main(String[] arguments) throws Exception {
      hidden = new Token();
      Token found = (Token) Reflective.class.getDeclaredField("hidden").get(null);
      elsewhere(found::use);
      fill(new ArrayList<>());
      List<Token> filled = new ArrayList<>();
      Reflective.class.getDeclaredMethod("fill", List.class).invoke(null, filled);
      elsewhere(() -> filled.get(0).use());
    }
  }

  public static final class Proxied {
    public static void main(String[] arguments) {
      Reflective.Sink sink =
          (Reflective.Sink)
              Proxy.newProxyInstance(
                  Proxied.class.getClassLoader(),
                  new Class<?>[] {Reflective.Sink.class},
                  (proxy, method, given) -> {
                    elsewhere(((Token) given[0])::use);
                    return null;
                  });
      sink.take(new Token());
    }
  }

  /** Each static field is used by one activity only, which stands for two threads. */
  public static final class Twice {
    private static Token fromLoop;
    private static Token fromRecursion;

    private static void recurse(int depth) throws InterruptedException {
      elsewhere(
          () -> {
            fromRecursion = fromRecursion == null ? new Token() : fromRecursion;
            fromRecursion.use();
          });
      if (depth > 0) {
        recurse(depth - 1);
      }
    }

    public static void main(String[] arguments) throws Exception {
      for (int i = 0; i < 2; i++) {
        elsewhere(
            () -> {
              fromLoop = fromLoop == null ? new Token() : fromLoop;
              fromLoop.use();
            });
      }
      recurse(1);
    }
  }
}
