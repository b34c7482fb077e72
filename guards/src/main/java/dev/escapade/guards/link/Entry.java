package dev.escapade.guards.link;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.guards.LinkedRewrite;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Rewrite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MutableCallSite;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * A registered rewrite. All its confirmed guards are one mutable call site with a constant target.
 * That is what a {@code SwitchPoint} is inside: the JIT folds it, and deoptimises when it changes.
 */
final class Entry extends WeakReference<ClassLoader> implements LinkedRewrite {
  static final MethodHandle YES = MethodHandles.constant(int.class, 1);
  static final MethodHandle NO = MethodHandles.constant(int.class, 0);

  private final Registry registry;
  private final long token;
  private final ClassKey owner;
  private final boolean boot;
  private final List<Link> links;
  private final MutableCallSite guard = new MutableCallSite(YES);
  private final Map<String, Histogram> histograms = new HashMap<>(0);
  private final AtomicBoolean probing = new AtomicBoolean(true);
  private volatile boolean on = true;
  private volatile boolean linked;

  Entry(Rewrite rewrite, @Nullable ClassLoader loader, Registry registry) {
    super(loader, registry.collected());
    this.registry = registry;
    token = rewrite.token();
    owner = rewrite.owner();
    boot = loader == null;
    links = List.copyOf(rewrite.links());
    for (String site : rewrite.probes()) {
      histograms.put(site, new Histogram(probing));
    }
  }

  boolean isFor(@Nullable ClassLoader loader, String internalName) {
    return (loader == null ? boot : refersTo(loader))
        && (owner.name().equals(internalName) || variant(internalName) != null);
  }

  /** The variant of this name, if the rewrite has one. */
  Link.@Nullable Variant variant(String internalName) {
    for (Link link : links) {
      if (link instanceof Link.Variant variant
          && variant.method().owner().name().equals(internalName)) {
        return variant;
      }
    }
    return null;
  }

  List<Link> links() {
    return links;
  }

  MutableCallSite guard() {
    return guard;
  }

  void markLinked() {
    linked = true;
  }

  Histogram histogram(String site) {
    Histogram histogram = histograms.get(site);
    if (histogram == null) {
      throw new IllegalArgumentException("the rewrite has no probe at " + site);
    }
    return histogram;
  }

  @Override
  public long token() {
    return token;
  }

  @Override
  public ClassKey owner() {
    return owner;
  }

  @Override
  public boolean isOn() {
    return on;
  }

  @Override
  public boolean hasLinked() {
    return linked;
  }

  @Override
  public synchronized void switchOff() {
    if (on) {
      guard.setTarget(NO);
      MutableCallSite.syncAll(new MutableCallSite[] {guard});
      on = false;
    }
  }

  @Override
  public void discard() {
    switchOff();
    registry.remove(this);
  }

  @Override
  public void stopProbes() {
    probing.set(false);
  }

  @Override
  public Receivers receivers(String site) {
    return histogram(site).snapshot();
  }
}
