package dev.escapade.guards.link;

import dev.escapade.analysis.world.Answer;
import dev.escapade.guards.Host;
import dev.escapade.guards.jdk.Internals;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MutableCallSite;

/** Links guards, each once the host has confirmed what it assumes. */
final class Assumptions {
  private static final MethodHandle RETRY =
      Internals.method(
          Assumptions.class,
          "retry",
          int.class,
          Entry.class,
          Link.Guard.class,
          MutableCallSite.class);

  private final Classes classes;
  private final Host host;
  private final ThreadLocal<Boolean> confirming = new ThreadLocal<>();

  Assumptions(Classes classes, Host host) {
    this.classes = classes;
    this.host = host;
  }

  CallSite site(Entry entry, Link.Guard guard) {
    Answer answer = confirm(entry, guard);
    if (answer != Answer.UNKNOWN) {
      return answer == Answer.YES ? entry.guard() : new ConstantCallSite(Entry.NO);
    }
    MutableCallSite site = new MutableCallSite(Entry.NO);
    site.setTarget(MethodHandles.insertArguments(RETRY, 0, this, entry, guard, site));
    return site;
  }

  /** Runs in place of a guard that could not be decided yet, and takes the slow path meanwhile. */
  int retry(Entry entry, Link.Guard guard, MutableCallSite site) {
    Answer answer = confirm(entry, guard);
    if (answer != Answer.UNKNOWN) {
      site.setTarget(answer == Answer.YES ? entry.guard().dynamicInvoker() : Entry.NO);
    }
    return 0;
  }

  @SuppressWarnings("removal")
  private Answer confirm(Entry entry, Link.Guard guard) {
    if (!entry.isOn() || System.getSecurityManager() != null) {
      return Answer.NO;
    }
    // Confirming loads classes, and a class loader's own code may be rewritten.
    if (confirming.get() != null) {
      return Answer.UNKNOWN;
    }
    confirming.set(true);
    try {
      for (Assumption assumption : guard.assumptions()) {
        if (!host.confirm(
            entry, assumption, classes.find(assumption.asked(), assumption.expected().name()))) {
          return Answer.NO;
        }
      }
      return Answer.YES;
    } catch (StackOverflowError | OutOfMemoryError e) {
      return Answer.UNKNOWN;
    } catch (Throwable e) {
      host.failed("confirming the assumptions of " + entry.owner().name(), e);
      return Answer.NO;
    } finally {
      confirming.remove();
    }
  }
}
