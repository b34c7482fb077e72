package dev.escapade.guards.jdk;

import dev.escapade.reoptimizer.Link;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * The slots of {@code java.lang.EscapadeLinkage}. Each is a private field with a handler of two
 * arguments, and a static method that calls it. Copies of the agent in one JVM agree on these.
 */
public enum Hook {
  /** The bootstrap method's arguments, as a list, to a call site. */
  LINK("site", false),
  /** A request's name and arguments to the copy that restores traces. */
  TRACES("traces", false),
  /** Unformatted trace elements, and their throwable or backtrace if any, to the original ones. */
  ELEMENTS("elements", false),
  /** The traces of several threads, restored in place. */
  DUMP("dump", false),
  /** A throwable that has just taken its trace. */
  FILLED("filled", false),
  /** A walk's function and its walker, to the function to use instead. */
  WALK("walk", false),
  /** A stack walker to the one to use instead. */
  WALKER("walker", false),
  /** The result of {@code getCallerClass} to the original one. */
  CALLER("caller", false),
  /** An array of {@code ThreadInfo} and the depth asked for, restored in place. */
  THREADS("threads", true),
  /** A member that is about to be handed out. */
  MEMBER("member", true),
  /** The class that loads a native library, and the library. */
  LIBRARY("library", false),
  /** A security manager that is about to be installed. */
  SECURITY("security", false);

  static final String DESCRIPTOR = "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;";

  final String member;

  /** Whether it is called from outside {@code java.lang}. Such a hook returns only its argument. */
  final boolean isPublic;

  Hook(String member, boolean isPublic) {
    this.member = member;
    this.isPublic = isPublic;
  }

  /** Emits the call, which takes two references and leaves one. */
  public void call(MethodVisitor code) {
    code.visitMethodInsn(
        Opcodes.INVOKESTATIC, Link.BOOTSTRAP.getOwner(), member, DESCRIPTOR, false);
  }
}
