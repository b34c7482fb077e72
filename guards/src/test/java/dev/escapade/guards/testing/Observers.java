package dev.escapade.guards.testing;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.StackWalker.StackFrame;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.logging.log4j.util.StackLocatorUtil;

/** Every way in which Java code can look at its own stack, each giving comparable text. */
public final class Observers {
  private Observers() {}

  public static Map<String, Callable<Object>> all() {
    StackWalker plain = StackWalker.getInstance();
    StackWalker classes = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);
    ThreadMXBean bean = ManagementFactory.getThreadMXBean();
    Thread self = Thread.currentThread();
    long[] id = {self.getId()};
    Map<String, Callable<Object>> all = new TreeMap<>();
    all.put("getStackTrace", () -> describe(new Throwable().getStackTrace()));
    all.put("printStackTrace", Observers::printed);
    all.put(
        "serialised", () -> describe(copy(new Exception(new Error())).getCause().getStackTrace()));
    all.put("own thread", () -> describe(self.getStackTrace()));
    all.put("other thread", () -> fromAnotherThread(self));
    all.put("all threads", () -> describe(Thread.getAllStackTraces().get(self)));
    all.put("bean", () -> describe(bean.getThreadInfo(id[0], Integer.MAX_VALUE).getStackTrace()));
    all.put(
        "bean with depths",
        () ->
            IntStream.range(0, 24)
                .mapToObj(depth -> describe(bean.getThreadInfo(id[0], depth).getStackTrace()))
                .toList());
    all.put(
        "bean monitors",
        () ->
            Stream.of(bean.getThreadInfo(id, true, true)[0].getLockedMonitors())
                .map(monitor -> monitor.getLockedStackDepth() + " " + monitor.getLockedStackFrame())
                .toList());
    all.put(
        "bean dump",
        () ->
            Stream.of(bean.dumpAllThreads(true, true, 30))
                .filter(info -> info.getThreadId() == id[0])
                .map(info -> describe(info.getStackTrace()))
                .toList());
    all.put("walk", () -> plain.walk(frames -> frames.map(Observers::describe).toList()));
    all.put(
        "walk with classes",
        () -> classes.walk(frames -> frames.map(Observers::describe).toList()));
    all.put(
        "skip and limit",
        () ->
            IntStream.range(0, 12)
                .mapToObj(
                    skip ->
                        plain.walk(
                            frames -> frames.skip(skip).limit(2).map(Object::toString).toList()))
                .toList());
    all.put("iterator", () -> plain.walk(frames -> frames.skip(3).iterator().next().toString()));
    all.put(
        "forEach",
        () -> {
          List<String> frames = new ArrayList<>();
          classes.forEach(frame -> frames.add(describe(frame)));
          return frames;
        });
    all.put("closed stream", () -> attempt(() -> plain.walk(frames -> frames).count()));
    all.put(
        "log4j",
        () ->
            IntStream.range(1, 10)
                .mapToObj(
                    depth ->
                        StackLocatorUtil.getStackTraceElement(depth)
                            + " "
                            + StackLocatorUtil.getCallerClass(depth))
                .toList());
    for (StackWalker.Option option : StackWalker.Option.values()) {
      if (option.name().equals("DROP_METHOD_INFO")) {
        all.put(
            "classes only",
            () ->
                StackWalker.getInstance(option)
                    .walk(frames -> frames.map(Observers::describe).toList()));
      }
    }
    return all;
  }

  /** All that the elements hold and print, down to the last frame of a fixture. */
  public static List<String> describe(StackTraceElement[] trace) {
    List<String> frames = new ArrayList<>();
    int end = 0;
    for (StackTraceElement e : trace) {
      frames.add(
          e + " " + e.getClassLoaderName() + " " + e.getModuleName() + " " + e.getModuleVersion());
      end = e.getClassName().startsWith(World.PREFIX) ? frames.size() : end;
    }
    return end == 0 ? frames : frames.subList(0, end);
  }

  private static String describe(StackFrame frame) {
    return Stream.<Callable<Object>>of(
            frame::toString,
            frame::getClassName,
            frame::getMethodName,
            frame::getFileName,
            frame::getLineNumber,
            frame::isNativeMethod,
            frame::getDeclaringClass,
            frame::getMethodType,
            frame::getDescriptor,
            frame::toStackTraceElement,
            () -> ((Object) frame).getClass().getClassLoader())
        .map(Observers::attempt)
        .toList()
        .toString();
  }

  private static Object attempt(Callable<Object> call) {
    try {
      return String.valueOf(call.call());
    } catch (Exception e) {
      return e.toString();
    }
  }

  private static Object printed() {
    Exception thrown = new Exception(new Error());
    thrown.addSuppressed(new Error());
    StringWriter text = new StringWriter();
    thrown.printStackTrace(new PrintWriter(text));
    return text.toString();
  }

  private static Throwable copy(Throwable thrown) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new ObjectOutputStream(bytes).writeObject(thrown);
    return (Throwable)
        new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
  }

  private static Object fromAnotherThread(Thread self) throws Exception {
    FutureTask<Object> task =
        new FutureTask<>(
            () ->
                describe(
                    Stream.of(self.getStackTrace())
                        .dropWhile(element -> !element.getMethodName().equals("fromAnotherThread"))
                        .skip(1)
                        .toArray(StackTraceElement[]::new)));
    new Thread(task).start();
    return task.get();
  }
}
