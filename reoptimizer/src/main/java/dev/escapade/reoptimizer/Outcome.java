package dev.escapade.reoptimizer;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The result of optimising one method.
 *
 * @param rewrite the new code, or null if the method stays as it is
 * @param refusal why the method could not be handled, or null if it could
 */
public record Outcome(
    @Nullable Rewrite rewrite, List<Decision> decisions, @Nullable String refusal) {}
