package dev.escapade.guards.testing;

import java.lang.annotation.*;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Marks a test that takes the home of each of {@link Children#jdks}. */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@ParameterizedTest(name = "{0}")
@MethodSource("dev.escapade.guards.testing.Children#jdks")
public @interface OnEachJdk {}
