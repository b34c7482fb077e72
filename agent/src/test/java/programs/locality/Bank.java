package programs.locality;

import java.util.ArrayList;
import java.util.List;

/** Tellers started in a loop, an auditor of their accounts, and a printer that has its own work. */
public final class Bank {
  private static Rates rates;

  static final class Account {
    private long balance;

    synchronized void add(long amount) {
      balance += amount;
    }

    synchronized long balance() {
      return balance;
    }
  }

  static final class Rates {
    int fee() {
      return 1;
    }
  }

  record Transfer(Account from, Account to, int amount) {
    void book() {
      from.add(-amount);
      to.add(amount);
    }
  }

  static final class Page {
    private int lines;

    void addLine() {
      lines++;
    }
  }

  static final class Teller implements Runnable {
    private final Account[] accounts;

    Teller(Account[] accounts) {
      this.accounts = accounts;
    }

    @Override
    public void run() {
      synchronized (Bank.class) {
        if (rates == null) {
          rates = new Rates();
        }
      }
      for (int i = 0; i < 100; i++) {
        new Transfer(accounts[i % 4], accounts[(i + 1) % 4], i + rates.fee()).book();
      }
    }
  }

  private static void audit(Account[] accounts) {
    List<Long> seen = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      seen.add(accounts[i % 4].balance());
    }
  }

  private static void print(Page page) {
    for (int i = 0; i < 100; i++) {
      page.addLine();
    }
  }

  public static void main(String[] arguments) throws InterruptedException {
    Account[] accounts = new Account[4];
    for (int i = 0; i < accounts.length; i++) {
      accounts[i] = new Account();
    }
    Page page = new Page();
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      threads.add(new Thread(new Teller(accounts)));
    }
    threads.add(new Thread(() -> audit(accounts)));
    threads.add(new Thread(() -> print(page)));
    for (Thread thread : threads) {
      thread.start();
    }
    for (Thread thread : threads) {
      thread.join();
    }
  }
}
