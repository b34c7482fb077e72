package dev.escapade.agent.controller;

import dev.escapade.agent.world.ClassWorld;
import dev.escapade.agent.world.Definition;
import dev.escapade.agent.world.OtherAgents;
import dev.escapade.agent.world.RuntimeLoader;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import dev.escapade.guards.Host;
import dev.escapade.guards.LinkedRewrite;
import dev.escapade.reoptimizer.Assumption;
import java.io.File;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the guards report, and what is withdrawn for it. Every method runs on the thread that causes
 * the event, before the event takes effect.
 *
 * <p>Rewritten code assumes nothing about the values of fields or about which classes exist, and an
 * object that reaches reflection or native code has escaped. So under {@code guards=precise} only a
 * change of code withdraws anything.
 */
final class Events implements Host, OtherAgents.Listener {
  private final Session session;

  Events(Session session) {
    this.session = session;
  }

  @Override
  public @Nullable ClassLoader classLoader(Loader loader) {
    return ((RuntimeLoader) loader).classLoader();
  }

  @Override
  public boolean confirm(LinkedRewrite rewrite, Assumption assumption, @Nullable Class<?> found) {
    Installed installed = session.graph.byToken(rewrite.token());
    if (installed == null || found == null) {
      return false;
    }

    if (session.confirmation.holdsAtLink(assumption, found, installed.epoch)) {
      return true;
    }
    String name = found.getName();
    session.ledger.guardEvent(
        Ledger.Guard.LINKAGE,
        name,
        withdraw(List.of(installed), name + " is not the class that was analysed"));
    return false;
  }

  @Override
  public void failed(String what, Throwable cause) {
    session.ledger.failure(what, cause);
  }

  @Override
  public void reflected(Class<?> declaring) {
    // The JDK reflects on its own classes all the time, to link lambdas and much else.
    if (declaring.isHidden()
        || !ClassWorld.isApplication(declaring.getModule(), declaring.getClassLoader())) {
      return;
    }
    ClassKey type = session.world.key(declaring);
    boolean withdraws = session.isStrict();
    if (withdraws) {
      bar(type);
    }
    List<Installed> dependants = session.graph.assuming(type);
    if (!dependants.isEmpty()) {
      int affected =
          withdraws
              ? withdraw(dependants, declaring.getName() + " was reached through reflection")
              : 0;
      session.ledger.guardEvent(Ledger.Guard.REFLECTION, declaring.getName(), affected);
    }
  }

  @Override
  public void nativeLibrary(Class<?> caller, String name) {
    int affected =
        session.isStrict() ? session.halt("the native library " + name + " was loaded") : 0;
    session.ledger.guardEvent(Ledger.Guard.JNI, new File(name).getName(), affected);
  }

  @Override
  public void securityManager() {
    session.yieldToSecurityManager();
  }

  @Override
  public void changed(
      boolean own,
      @Nullable ClassLoader loader,
      String name,
      @Nullable Class<?> redefined,
      byte[] bytes) {
    // While a JDK class loads, any work here could need that very class. Reading it later tells.
    if (ClassWorld.isJdk(loader) ? redefined == null : own) {
      return;
    }
    try {
      ClassKey type =
          redefined == null
              ? new ClassKey(session.world.loader(loader), name)
              : session.world.key(redefined);
      session.restrictions.instrumented(type);
      boolean news = bar(type);
      if (redefined != null && session.runningCode.isReading()) {
        if (!own) {
          session.runningCode.changedLater(redefined, bytes);
        }
        if (!news) {
          return;
        }
      }
      redefining(type);
    } catch (RuntimeException | Error e) {
      lostTrack(name, e);
    }
  }

  /** The code of a class is about to change. */
  void redefining(ClassKey type) {
    Definition definition = ((RuntimeLoader) type.loader()).known(type.name());
    // A reader is about to store the very code that is new.
    if (definition != null && !session.runningCode.isReading()) {
      definition.forget();
    }
    Set<Installed> affected = new HashSet<>(session.graph.assuming(type));
    affected.addAll(session.graph.in(type));
    if (!affected.isEmpty()) {
      String name = type.name().replace('/', '.');
      session.ledger.guardEvent(
          Ledger.Guard.REDEFINITION, name, withdraw(affected, "another agent changed " + name));
    }
  }

  /** A change could not be followed, so no rewrite can be trusted. */
  void lostTrack(String name, Throwable cause) {
    session.halt("a change to " + name + " could not be followed");
    session.ledger.failure(
        "cannot follow a change to " + name + ", so every optimisation is undone", cause);
  }

  private boolean bar(ClassKey type) {
    return session.restrictions.bar(
        type,
        () -> {
          Definition definition = ((RuntimeLoader) type.loader()).known(type.name());
          ClassInfo cached = definition == null ? null : definition.cached();
          if (cached != null) {
            session.compiler.outdated(cached);
          }
        });
  }

  /** Switches rewrites off, leaves the rest to reanalysis, and returns how many were on. */
  int withdraw(Collection<Installed> rewrites, String why) {
    int count = 0;
    for (Installed installed : rewrites) {
      if (session.installer.remove(installed, why)) {
        session.reanalysis.invalidated(installed, why);
        count++;
      }
    }
    return count;
  }
}
