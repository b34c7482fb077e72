package programs.guards;

/** Links rewritten code for the first time under a security manager that grants nothing. */
public final class Sandboxed {
  @SuppressWarnings("removal")
  public static void main(String[] args) {
    Work.observer =
        () -> {
          new Throwable().printStackTrace(System.out);
          StackWalker.getInstance().forEach(System.out::println);
        };
    Runnable sandbox = () -> System.setSecurityManager(new SecurityManager());
    if (args.length > 0) {
      // Inside a frame that has passed its guards, and has yet to link its other sites.
      Runnable observer = Work.observer;
      Work.observer =
          () -> {
            Work.observer = observer;
            sandbox.run();
            observer.run();
          };
    } else {
      sandbox.run();
    }
    System.out.println(Work.inTheJdk(2) + " " + Work.nested(5, 3) + " " + Work.initialising(2));
  }
}
