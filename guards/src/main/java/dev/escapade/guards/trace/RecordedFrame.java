package dev.escapade.guards.trace;

import dev.escapade.guards.link.Classes;
import dev.escapade.reoptimizer.SourceFrame;
import java.lang.StackWalker.StackFrame;
import org.jspecify.annotations.Nullable;

/** A {@link SourceFrame} behind a JDK interface, which any copy of the agent can read. */
record RecordedFrame(SourceFrame source, Classes classes) implements StackFrame {
  @Override
  public String getClassName() {
    return source.type().name().replace('/', '.');
  }

  @Override
  public String getMethodName() {
    return source.method();
  }

  @Override
  public String getDescriptor() {
    return source.descriptor();
  }

  @Override
  public Class<?> getDeclaringClass() {
    return classes.resolve(source.type());
  }

  @Override
  public int getByteCodeIndex() {
    return -1;
  }

  @Override
  public @Nullable String getFileName() {
    return source.file();
  }

  @Override
  public int getLineNumber() {
    return source.line();
  }

  @Override
  public boolean isNativeMethod() {
    return source.line() == -2;
  }

  @Override
  public StackTraceElement toStackTraceElement() {
    return new StackTraceElement(getClassName(), getMethodName(), getFileName(), getLineNumber());
  }
}
