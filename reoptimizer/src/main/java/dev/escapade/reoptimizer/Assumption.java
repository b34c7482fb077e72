package dev.escapade.reoptimizer;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;

/**
 * One fact that rewritten code relies on: {@code asked} resolves the name of {@code expected} to
 * that very class, and the code that the class runs has this {@code ClassInfo.fingerprint()}.
 */
public record Assumption(Loader asked, ClassKey expected, long fingerprint) {}
