package dev.escapade.guards.trace;

import dev.escapade.guards.link.Classes;
import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodType;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An original frame in a walk. It refuses whatever the real frame that holds it refuses. */
final class WalkedFrame implements StackFrame {
  private final StackFrame real;
  private final Class<?> type;
  private final StackFrame source;
  private final StackTraceElement element;

  WalkedFrame(StackFrame real, Class<?> type, StackFrame source, StackTraceElement element) {
    this.real = real;
    this.type = type;
    this.source = source;
    this.element = element;
  }

  @Override
  public String getClassName() {
    return element.getClassName();
  }

  @Override
  public String getMethodName() {
    return element.getMethodName();
  }

  @Override
  public Class<?> getDeclaringClass() {
    Objects.requireNonNull(real.getDeclaringClass());
    return type;
  }

  @Override
  public MethodType getMethodType() {
    return Classes.resolveMethod(getDeclaringClass(), source.getDescriptor());
  }

  @Override
  public String getDescriptor() {
    Objects.requireNonNull(real.getDescriptor());
    return source.getDescriptor();
  }

  /** The index in the rewritten method, since the original one is not kept. */
  @Override
  public int getByteCodeIndex() {
    return real.getByteCodeIndex();
  }

  @Override
  public @Nullable String getFileName() {
    return element.getFileName();
  }

  @Override
  public int getLineNumber() {
    return element.getLineNumber();
  }

  @Override
  public boolean isNativeMethod() {
    return element.isNativeMethod();
  }

  @Override
  public StackTraceElement toStackTraceElement() {
    return element;
  }

  @Override
  public String toString() {
    return element.toString();
  }
}
