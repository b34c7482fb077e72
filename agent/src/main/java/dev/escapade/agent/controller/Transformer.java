package dev.escapade.agent.controller;

import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.agent.world.ClassWorld;
import dev.escapade.agent.world.Definition;
import dev.escapade.agent.world.OtherAgents;
import dev.escapade.agent.world.RunningCode;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.annotation.Layout;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.MethodInfo;
import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Sees every class that loads or is redefined. It never throws, and JDK classes pass without a
 * lock.
 */
final class Transformer implements ClassFileTransformer {
  private final Session session;
  private final CachedClassFiles cachedFiles;
  private final boolean rewritesAtLoad;
  private volatile boolean enabled;

  Transformer(Session session) throws ReflectiveOperationException {
    this.session = session;
    this.cachedFiles = new CachedClassFiles(session.instrumentation);
    this.rewritesAtLoad = session.isEager() || !session.plan.isEmpty();
    // Loaded now, since their first use may be while the JVM loads one of the classes that they
    // need.
    ClassWorld.isApplication(Transformer.class.getModule(), ClassLoader.getSystemClassLoader());
    Definition.checksum(new byte[1]);
    Layout.isAnnotated(new byte[1]);
  }

  void enable() {
    enabled = true;
  }

  @Override
  public byte @Nullable [] transform(
      Module module,
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> redefined,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    if (!enabled) {
      return null;
    }
    if (redefined != null) {
      try {
        return retransform(redefined, bytes);
      } catch (RuntimeException | Error e) {
        session.events.lostTrack(redefined.getName(), e);
        return null;
      }
    }
    if (loader == null || name == null || !ClassWorld.isApplication(module, loader)) {
      return null;
    }
    long start = System.nanoTime();
    try {
      return load(module, loader, name, domain, bytes);
    } catch (Refusal refusal) {
      session.ledger.refusal(name.replace('/', '.'), refusal.reason());
    } catch (RuntimeException | Error e) {
      session.ledger.failure(
          "cannot optimise " + name.replace('/', '.') + ", which keeps its code", e);
      session.events.withdraw(
          session.graph.in(new ClassKey(session.world.loader(loader), name)),
          "an internal failure");
    } finally {
      session.ledger.spent(System.nanoTime() - start);
    }
    return null;
  }

  private byte @Nullable [] load(
      Module module,
      ClassLoader loader,
      String name,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    if (session.isHalted()) {
      return null;
    }
    session.ledger.classesSeen(1);
    session.reanalysis.arrived(session.world.loader(loader), bytes);
    if (!(rewritesAtLoad && (session.isEager() || session.plan.names(name)))
        && !Layout.isAnnotated(bytes)) {
      return null;
    }
    ClassInfo type = session.world.define(module, loader, name, domain, bytes);
    if (type == null || !type.name().equals(name) || !session.restrictions.mayRewrite(type.key())) {
      return null;
    }
    List<Compilation> gains = new ArrayList<>();
    int line = session.nextLine(type.key());
    for (Map.Entry<MethodInfo, ReceiverProfile> each :
        session.installer.dueAtLoad(type).entrySet()) {
      Compilation compilation = session.compiler.compile(each.getKey(), each.getValue(), line);
      line = compilation.nextLine();
      session.graph.watch(compilation);
      if (compilation.rewrite() == null) {
        session.ledger.findings(compilation.method(), compilation.findings());
      } else {
        gains.add(compilation);
      }
    }
    if (gains.isEmpty()) {
      return null;
    }
    byte[] rewritten =
        session.compiler.assemble(
            type, gains.stream().map(gain -> Objects.requireNonNull(gain.rewrite())).toList());
    if (rewritten == null) {
      gains.forEach(
          gain ->
              session.ledger.kept(
                  gain.method(), gain.findings(), "the class could not be assembled"));
      return null;
    }
    for (Compilation gain : gains) {
      if (session.link(gain, Objects.requireNonNull(gain.rewrite())) == null) {
        return null;
      }
      session.ledger.rewritten(
          gain.method(),
          gain.findings(),
          session.isEager() || !session.plan.names(name) ? "as its class loaded" : "from the plan");
    }
    cachedFiles.changing(session.world.loader(loader).definition(name), bytes);
    return rewritten;
  }

  private byte @Nullable [] retransform(Class<?> redefined, byte[] handed) {
    ClassKey key = session.world.key(redefined);
    boolean rewritten = session.graph.wasEverRewritten(key);
    byte[] corrected =
        rewritten ? cachedFiles.correct(ClassWorld.definition(key), redefined, handed) : null;
    byte[] bytes = corrected == null ? handed : corrected;
    if (session.runningCode.isReading()) {
      byte[] decoy = session.runningCode.show(redefined, bytes);
      return decoy == null ? corrected : decoy;
    }
    boolean own = session.installer.isRetransforming(redefined);
    if (own && session.installer.isOutrun(redefined)) {
      return RunningCode.unacceptable(bytes);
    }
    if (rewritten || OtherAgents.weaves(redefined)) {
      session.guards().beforeRetransform(redefined, bytes);
    }
    if (!own) {
      ClassWorld.definition(key).redefinitionBegins();
      session.events.redefining(key);
      return corrected;
    }
    byte[] assembled = assemble(key, redefined, bytes);
    if (assembled == null) {
      return corrected;
    }
    cachedFiles.changing(ClassWorld.definition(key), handed);
    return assembled;
  }

  private byte @Nullable [] assemble(ClassKey key, Class<?> redefined, byte[] bytes) {
    List<Installed> wanted = session.graph.in(key);
    if (wanted.isEmpty()) {
      return null;
    }
    ClassInfo type =
        ClassInfo.parse(
            bytes,
            key.loader(),
            Objects.requireNonNullElse(redefined.getModule().getName(), ""),
            false);
    if (wanted.stream().anyMatch(installed -> installed.fingerprint != type.fingerprint())) {
      session.events.redefining(key);
      return null;
    }
    byte[] assembled =
        session.compiler.assemble(type, wanted.stream().map(Installed::rewrite).toList());
    if (assembled == null) {
      session.installer.reject(key, "the class could not be assembled");
    }
    return assembled;
  }
}
