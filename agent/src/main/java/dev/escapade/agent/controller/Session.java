package dev.escapade.agent.controller;

import dev.escapade.agent.Log;
import dev.escapade.agent.options.Options;
import dev.escapade.agent.world.ClassWorld;
import dev.escapade.agent.world.OtherAgents;
import dev.escapade.agent.world.RunningCode;
import dev.escapade.agent.world.RuntimeLoader;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.guards.Guards;
import dev.escapade.reoptimizer.Rewrite;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Wires the parts of a rewriting engine together, from its start to the exit or detach. */
final class Session {
  final Instrumentation instrumentation;
  final Options options;
  final Log log;
  final Ledger ledger;
  final Restrictions restrictions;
  final MethodCompiler compiler;
  final ClassWorld world;
  final RunningCode runningCode;
  final DependencyGraph graph = new DependencyGraph();
  final Confirmation confirmation;
  final Events events;
  final Installer installer;
  final Reanalysis reanalysis;
  final PlannedMethods plan;
  private final Transformer transformer;
  private @Nullable Guards guards;
  private @Nullable OtherAgents otherAgents;
  private volatile @Nullable String halted;

  private Session(Instrumentation instrumentation, Options options, Log log, Ledger ledger)
      throws ReflectiveOperationException {
    this.instrumentation = instrumentation;
    this.options = options;
    this.log = log;
    this.ledger = ledger;
    restrictions = new Restrictions(options);
    compiler = new MethodCompiler(options, restrictions, ledger);
    world =
        new ClassWorld(
            instrumentation,
            isEager() ? ClassWorld.Subtypes.IN_SOURCES : ClassWorld.Subtypes.LOADED,
            compiler::outdated);
    runningCode = new RunningCode(instrumentation, world);
    confirmation = new Confirmation(world, runningCode, restrictions, ledger);
    plan = new PlannedMethods(options.plan(), log);
    events = new Events(this);
    installer = new Installer(this);
    reanalysis = new Reanalysis(this);
    transformer = new Transformer(this);
  }

  static Session open(Instrumentation instrumentation, Options options, Log log, Ledger ledger)
      throws ReflectiveOperationException, UnmodifiableClassException {
    Session session = new Session(instrumentation, options, log, ledger);
    boolean opened = false;
    try {
      session.hookIn();
      opened = true;
    } finally {
      if (!opened) {
        session.close();
      }
    }
    return session;
  }

  private void hookIn() throws ReflectiveOperationException, UnmodifiableClassException {
    // First among this agent's transformers, so that it sees JDK classes before hooks are woven in.
    instrumentation.addTransformer(transformer, true);
    otherAgents = OtherAgents.watch(instrumentation, events);
    Guards installed = Guards.install(instrumentation, events);
    guards = installed;
    if (isEager() || isStrict() || !plan.isEmpty()) {
      weave();
    }
    confirmation.start();
    reanalysis.start();
    transformer.enable();
  }

  /** Weaves the guards' hooks into the JDK, which an application with nothing to gain is spared. */
  void weave() {
    guards().prepare();
    guards().watchEvents();
  }

  Guards guards() {
    return Objects.requireNonNull(guards);
  }

  boolean isEager() {
    return options.mode() == Options.Mode.EAGER;
  }

  boolean isStrict() {
    return options.guards() == Options.Guards.STRICT;
  }

  /** The work of the controller's thread. */
  void run(boolean attached) throws InterruptedException {
    if (attached) {
      installer.catchUp();
    }
    if (!isEager()) {
      new Tuner(this).run();
    }
  }

  /**
   * Links a compilation's rewrite, ahead of its bytes. Returns null if nothing may be rewritten any
   * more.
   */
  @Nullable Installed link(Compilation compilation, Rewrite rewrite) {
    if (isHalted()) {
      return null;
    }
    Installed installed =
        new Installed(
            compilation,
            rewrite,
            guards().register(rewrite, compilation.method().loader().classLoader()));
    graph.add(installed);
    // A halt that came in between has not seen this rewrite.
    if (isHalted()) {
      graph.remove(installed);
      return null;
    }
    return installed;
  }

  int nextLine(ClassKey type) {
    return guards().nextLine(((RuntimeLoader) type.loader()).classLoader(), type.name());
  }

  boolean isHalted() {
    if (halted == null && Controller.hasSecurityManager()) {
      yieldToSecurityManager();
    }
    return halted != null;
  }

  void yieldToSecurityManager() {
    halt("a security manager was installed");
    log.warnOnce(
        "security manager", "a security manager was installed, so every optimisation is undone");
  }

  /** Switches every rewrite off for good, and returns how many there were. */
  int halt(String why) {
    halted = why;
    return events.withdraw(graph.all(), why);
  }

  /** Restores all original code, and takes the engine out of the JVM. */
  void close() {
    halt("the agent was detached");
    ledger.saving(0);
    reanalysis.end();
    try {
      installer.apply(List.of(), "");
      if (guards != null) {
        guards.detach();
      }
      if (otherAgents != null) {
        otherAgents.close();
      }
    } catch (ReflectiveOperationException | UnmodifiableClassException | RuntimeException e) {
      ledger.failure("cannot detach completely", e);
    }
    instrumentation.removeTransformer(transformer);
    confirmation.end();
    compiler.release();
    world.release();
  }
}
