package dev.escapade.guards.trace;

import java.lang.StackWalker.StackFrame;

/** A frame as a walker with the option {@code DROP_METHOD_INFO} gives it. */
final class ClassOnlyFrame implements StackFrame {
  private final StackFrame full;

  ClassOnlyFrame(StackFrame full) {
    this.full = full;
  }

  @Override
  public String getClassName() {
    return full.getClassName();
  }

  @Override
  public Class<?> getDeclaringClass() {
    return full.getDeclaringClass();
  }

  @Override
  public String getMethodName() {
    throw new UnsupportedOperationException();
  }

  @Override
  public int getByteCodeIndex() {
    throw new UnsupportedOperationException();
  }

  @Override
  public String getFileName() {
    throw new UnsupportedOperationException();
  }

  @Override
  public int getLineNumber() {
    throw new UnsupportedOperationException();
  }

  @Override
  public boolean isNativeMethod() {
    throw new UnsupportedOperationException();
  }

  @Override
  public StackTraceElement toStackTraceElement() {
    throw new UnsupportedOperationException();
  }

  @Override
  public String toString() {
    return getClassName().concat(" ");
  }
}
