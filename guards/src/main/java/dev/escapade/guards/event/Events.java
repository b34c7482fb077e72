package dev.escapade.guards.event;

import dev.escapade.guards.Host;
import dev.escapade.guards.jdk.Bridge;
import dev.escapade.guards.jdk.Hook;
import dev.escapade.guards.jdk.Internals;
import dev.escapade.guards.jdk.Patch;
import dev.escapade.guards.jdk.Weaver;
import dev.escapade.guards.trace.Traces;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.Member;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/** Weaves the event hooks and passes what they see to one install's host. */
public final class Events {
  private static final ClassLoader SYSTEM = ClassLoader.getSystemClassLoader();

  private final Traces traces;
  private final ThreadLocal<Boolean> reporting = new ThreadLocal<>();
  private final WeakClassSet reported = new WeakClassSet();
  private volatile @Nullable Host host;
  private @Nullable Runnable unweave;

  public Events(Host host, Traces traces) {
    this.host = host;
    this.traces = traces;
  }

  /** Starts reporting, unless it has started or stopped before. */
  public synchronized void start(Instrumentation instrumentation) {
    Host listener = host;
    if (unweave != null || listener == null) {
      return;
    }
    // The hooks run inside reflection and linking, so all that they use must be linked before.
    member(Events.class.getConstructors()[0], null);
    listen(Hook.MEMBER, this::member);
    listen(Hook.LIBRARY, this::library);
    listen(Hook.SECURITY, this::security);
    Weaver weaver = new Weaver(patches(), traces::beforeRetransform, listener::failed);
    weaver.start(instrumentation);
    unweave = () -> instrumentation.removeTransformer(weaver);
  }

  /** Stops reporting. The hooks stay, idle, until their classes are next retransformed. */
  public synchronized void stop() {
    host = null;
    if (unweave != null) {
      unweave.run();
    }
  }

  private static List<Patch> patches() {
    List<Patch> patches = new ArrayList<>();
    for (String kind : List.of("Field", "Method", "Constructor")) {
      // Every member that is handed out is a copy. One from before the hooks needs an accessor.
      patches.add(
          new Patch(
              "java/lang/reflect/".concat(kind),
              name -> name.startsWith("copy(") || name.startsWith("acquire"),
              null,
              (method, code) -> {
                code.visitVarInsn(Opcodes.ALOAD, 0);
                Patch.report(code, Hook.MEMBER);
              }));
    }
    // The overloads behind find*. The other one serves constants, such as a lambda's body.
    patches.add(
        new Patch(
            "java/lang/invoke/MethodHandles$Lookup",
            name -> name.startsWith("resolveOrFail(BLjava/lang/Class;"),
            Patch.RETURN,
            (method, code) -> {
              code.visitInsn(Opcodes.DUP);
              code.visitVarInsn(Opcodes.ALOAD, 0);
              Hook.MEMBER.call(code);
              code.visitInsn(Opcodes.POP);
            }));
    patches.add(
        new Patch(
            "java/lang/ClassLoader",
            name -> name.startsWith("loadLibrary(Ljava/lang/Class;"),
            null,
            (method, code) -> {
              code.visitVarInsn(Opcodes.ALOAD, 0);
              code.visitVarInsn(Opcodes.ALOAD, 1);
              Hook.LIBRARY.call(code);
              code.visitInsn(Opcodes.POP);
            }));
    patches.add(
        new Patch(
            "java/lang/System",
            name -> name.startsWith("setSecurityManager("),
            null,
            (method, code) -> {
              code.visitVarInsn(Opcodes.ALOAD, 0);
              Patch.report(code, Hook.SECURITY);
            }));
    return patches;
  }

  private static void listen(Hook hook, BiConsumer<@Nullable Object, @Nullable Object> listener) {
    synchronized (Bridge.lock()) {
      Bridge.Handler earlier = Bridge.get(hook);
      Bridge.set(
          hook,
          (first, second) -> {
            listener.accept(first, second);
            return earlier == null ? null : earlier.apply(first, second);
          });
    }
  }

  private void member(@Nullable Object value, @Nullable Object lookup) {
    Host listener = host;
    // The trusted lookup is the JDK's and the linker's, and an application cannot name a hidden
    // class.
    if (listener == null
        || lookup == Internals.trusted()
        || !(value instanceof Member member)
        || Internals.loaderOf(member.getClass()) != null) {
      return;
    }
    Class<?> declaring = member.getDeclaringClass();
    if (reported.contains(declaring) || reporting.get() != null) {
      return;
    }
    reporting.set(true);
    try {
      if (!declaring.isHidden() && !isAgents(declaring)) {
        listener.reflected(declaring);
      }
      // Only now, so that no thread gets past before the host has acted.
      reported.add(declaring);
    } catch (RuntimeException | LinkageError e) {
      listener.failed("reporting reflection", e);
    } finally {
      reporting.remove();
    }
  }

  private static boolean isAgents(Class<?> type) {
    ClassLoader own = Internals.loaderOf(Events.class);
    return type == Events.class || (Internals.loaderOf(type) == own && own != SYSTEM);
  }

  private void library(@Nullable Object caller, @Nullable Object library) {
    Host listener = host;
    if (listener != null && caller instanceof Class<?> type) {
      try {
        ClassLoader loader = Internals.loaderOf(type);
        boolean jdk =
            loader == null
                || loader == Internals.PLATFORM
                || (type.getModule().getLayer() == ModuleLayer.boot()
                    && type.getModule().getName().startsWith("jdk."));
        if (!jdk) {
          listener.nativeLibrary(type, String.valueOf(library));
        }
      } catch (RuntimeException | LinkageError e) {
        listener.failed("reporting a native library", e);
      }
    }
  }

  private void security(@Nullable Object manager, @Nullable Object unused) {
    Host listener = host;
    if (listener != null && manager != null) {
      try {
        listener.securityManager();
      } catch (RuntimeException | LinkageError e) {
        listener.failed("reporting a security manager", e);
      }
    }
  }
}
