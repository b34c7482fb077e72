package dev.escapade.agent.controller;

import dev.escapade.agent.options.Options;
import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.agent.world.ClassWorld;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.MethodInfo;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The engine of {@code mode=observe}: it analyses every included class in the background, and
 * changes nothing.
 */
final class Observer implements ClassFileTransformer {
  private static final long CATCH_UP_MILLIS = 5_000;
  private static final long IDLE_SECONDS = 3;

  private final Instrumentation instrumentation;
  private final Ledger ledger;
  private final Restrictions restrictions;
  private final MethodCompiler compiler;
  private final ClassWorld world;
  private final BlockingQueue<ClassKey> waiting = new LinkedBlockingQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();

  private Observer(Instrumentation instrumentation, Options options, Ledger ledger) {
    this.instrumentation = instrumentation;
    this.ledger = ledger;
    restrictions = new Restrictions(options);
    compiler = new MethodCompiler(options, restrictions, ledger);
    world = new ClassWorld(instrumentation, ClassWorld.Subtypes.IN_SOURCES, compiler::outdated);
  }

  static Observer open(Instrumentation instrumentation, Options options, Ledger ledger) {
    Observer observer = new Observer(instrumentation, options, ledger);
    ClassWorld.isApplication(Observer.class.getModule(), ClassLoader.getSystemClassLoader());
    instrumentation.addTransformer(observer);
    return observer;
  }

  @Override
  public byte @Nullable [] transform(
      Module module,
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> redefined,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    if (loader != null
        && name != null
        && redefined == null
        && ClassWorld.isApplication(module, loader)) {
      try {
        ClassInfo type = world.define(module, loader, name, domain, bytes);
        if (type != null) {
          offer(type.key());
        }
      } catch (Refusal refusal) {
        ledger.refusal(name.replace('/', '.'), refusal.reason());
      } catch (RuntimeException | Error e) {
        ledger.failure("cannot record " + name.replace('/', '.'), e);
      }
    }
    return null;
  }

  private void offer(ClassKey type) {
    ledger.classesSeen(1);
    if (restrictions.mayRewrite(type)) {
      unfinished.incrementAndGet();
      waiting.add(type);
    }
  }

  /** The work of the controller's thread. */
  void run(boolean attached) throws InterruptedException {
    if (attached) {
      offerLoaded();
    }
    while (true) {
      ClassKey next = waiting.poll(IDLE_SECONDS, TimeUnit.SECONDS);
      if (next == null) {
        compiler.release();
        world.release();
        ledger.drop(world.expunge());
        next = waiting.take();
      }
      long start = System.nanoTime();
      analyse(next);
      ledger.spent(System.nanoTime() - start);
      unfinished.decrementAndGet();
    }
  }

  private void offerLoaded() {
    for (Class<?> type : instrumentation.getAllLoadedClasses()) {
      if (!type.isArray()
          && !type.isHidden()
          && ClassWorld.isApplication(type.getModule(), type.getClassLoader())) {
        offer(world.admit(type).key());
      }
    }
  }

  private void analyse(ClassKey key) {
    ClassInfo type = ClassWorld.definition(key).info();
    try {
      if (type != null) {
        compiler.verify(type);
      }
      for (MethodInfo method : type == null ? List.<MethodInfo>of() : type.methods()) {
        if (method.hasCode() && restrictions.mayRewrite(MethodKey.of(method))) {
          ledger.findings(
              MethodKey.of(method), compiler.compile(method, ReceiverProfile.NONE, 0).findings());
        }
      }
    } catch (Refusal refusal) {
      ledger.refusal(key.name().replace('/', '.'), refusal.reason());
    }
  }

  /**
   * Gives the analysis a few seconds to finish, so that the report of a short program is complete.
   */
  void catchUp() {
    try {
      for (long waited = 0; unfinished.get() > 0 && waited < CATCH_UP_MILLIS; waited += 10) {
        Thread.sleep(10);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  void close() {
    instrumentation.removeTransformer(this);
    unfinished.set(0);
    compiler.release();
    world.release();
  }
}
