package dev.escapade.agent.controller;

import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.guards.LinkedRewrite;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.SourceFrame;
import dev.escapade.reoptimizer.emit.CodeSize;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A rewrite that is linked into the JVM, with what the controller needs to keep it there or redo
 * it.
 */
final class Installed {
  final MethodKey method;
  final LinkedRewrite link;
  final long fingerprint;
  final long epoch;
  final boolean probes;

  /** Whether the code is too large for the JIT, as only code that probes may be. */
  final boolean isHuge;

  final List<Finding> findings;
  final ReceiverProfile profile;
  final Set<ClassKey> assumed;
  final Set<String> probedSites;
  private final PackedRewrite rewrite;

  Installed(Compilation compilation, Rewrite rewrite, LinkedRewrite link) {
    this.method = compilation.method();
    this.link = link;
    this.fingerprint = compilation.fingerprint();
    this.epoch = compilation.epoch();
    this.probes = compilation.probes();
    this.isHuge = probes && CodeSize.of(rewrite.code()) > CodeSize.JIT_LIMIT;
    this.findings = compilation.findings();
    this.profile = compilation.profile();
    this.assumed = Set.copyOf(rewrite.assumptions().stream().map(Assumption::expected).toList());
    this.probedSites = Set.copyOf(rewrite.probes());
    this.rewrite = new PackedRewrite(rewrite);
  }

  Rewrite rewrite() {
    return rewrite.unpack();
  }

  /**
   * The original frames that a line of the new code stands for, or null if the line is original.
   */
  @Nullable List<SourceFrame> framesAt(int line) {
    return rewrite.framesAt(line);
  }

  /**
   * Whether the new code has run, as far as its call sites tell. A frame that never returns stays
   * in the old.
   */
  boolean wasEntered() {
    return link.hasLinked() || !rewrite.hasLinks();
  }
}
