package dev.escapade.reoptimizer;

import dev.escapade.analysis.world.ClassKey;
import org.jspecify.annotations.Nullable;

/** One original stack frame. {@code line} is -1 and {@code file} null where the class has none. */
public record SourceFrame(
    ClassKey type, String method, String descriptor, @Nullable String file, int line) {}
