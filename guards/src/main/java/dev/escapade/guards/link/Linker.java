package dev.escapade.guards.link;

import dev.escapade.analysis.world.Answer;
import dev.escapade.guards.Host;
import dev.escapade.guards.jdk.Bridge;
import dev.escapade.guards.jdk.Definer;
import dev.escapade.guards.jdk.Hook;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Answers {@link Link#BOOTSTRAP} for the rewrites of one install, and passes other tokens on. */
public final class Linker {
  private final Registry registry;
  private final Classes classes;
  private final Host host;
  private final Assumptions assumptions;
  private final Stubs stubs = new Stubs();
  private final Instructions instructions = new Instructions(stubs);
  private final ObjectLinks objects;
  private final Constants constants = new Constants();

  public Linker(Registry registry, Classes classes, Host host) {
    this.registry = registry;
    this.classes = classes;
    this.host = host;
    assumptions = new Assumptions(classes, host);
    objects = new ObjectLinks(stubs, classes);
  }

  /** Puts this linker in front of those of earlier installs. */
  public void install() {
    // A first link may run at the end of the stack, where an initialiser would fail for good.
    for (Class<?> type :
        List.of(
            Entry.class,
            Histogram.class,
            Members.class,
            Initializer.class,
            Definer.class,
            Answer.class)) {
      Initializer.initialize(type);
    }
    synchronized (Bridge.lock()) {
      Bridge.Handler earlier = Bridge.get(Hook.LINK);
      Bridge.set(
          Hook.LINK,
          (request, unused) -> answer((List<?>) Objects.requireNonNull(request), earlier));
    }
  }

  private @Nullable Object answer(List<?> request, Bridge.@Nullable Handler earlier) {
    Lookup caller = (Lookup) request.get(0);
    // Only the class's own code gets a lookup with ORIGINAL; privateLookupIn drops it.
    boolean genuine = (caller.lookupModes() & Lookup.ORIGINAL) != 0;
    Entry entry = genuine ? registry.find((Long) request.get(2), caller.lookupClass()) : null;
    int index = (Integer) request.get(3);
    if (entry == null || index < 0 || index >= entry.links().size()) {
      if (earlier != null) {
        return earlier.apply(request, null);
      }
      throw new IllegalAccessError(
          "Escapade wrote no such call site in " + caller.lookupClass().getName());
    }
    entry.markLinked();
    Link link = entry.links().get(index);
    try {
      return site(entry, link, (MethodType) request.get(1));
    } catch (RuntimeException | VerifyError | ClassFormatError e) {
      host.failed("linking " + link + " in " + entry.owner().name(), e);
      entry.switchOff();
      throw e;
    }
  }

  private CallSite site(Entry entry, Link link, MethodType type) {
    if (link instanceof Link.Guard guard) {
      return assumptions.site(entry, guard);
    }
    if (link instanceof Link.Initialize initialize) {
      return Initializer.site(classes.resolve(initialize.type()));
    }
    if (link instanceof Link.IsStoredLambda test) {
      return StoredLambdas.test(classes.resolve(test.host()), test.name(), type);
    }
    if (link instanceof Link.StoredCapture capture) {
      return StoredLambdas.capture(
          capture.index(), capture.descriptor(), classes.resolve(capture.host()), type);
    }
    MethodHandle target = target(entry, link, type);
    // These casts narrow as the JVM does and, like the verifier, do not check interfaces.
    return new ConstantCallSite(MethodHandles.explicitCastArguments(target.asFixedArity(), type));
  }

  /** Defining runs class loaders and transformers, so no lock is held, and threads may race. */
  private Class<?> define(Link.Variant variant) {
    Class<?> beside = classes.resolve(variant.beside());
    String name = variant.method().owner().name();
    try {
      return Definer.named(beside, name, variant.classFile());
    } catch (LinkageError e) {
      Class<?> earlier = Classes.find(beside, Type.getObjectType(name));
      if (earlier == null) {
        throw e;
      }
      return earlier;
    }
  }

  private MethodHandle target(Entry entry, Link link, MethodType type) {
    if (link instanceof Link.Field field) {
      return instructions.field(classes.resolve(field.context()), field);
    } else if (link instanceof Link.Invoke invoke) {
      Link.Variant variant = entry.variant(invoke.context().name());
      return instructions.invoke(
          variant == null ? classes.resolve(invoke.context()) : define(variant), invoke);
    } else if (link instanceof Link.Construct construct) {
      return instructions.construct(classes.resolve(construct.context()), construct);
    } else if (link instanceof Link.TypeOperation operation) {
      return instructions.type(
          classes.resolve(operation.context()), operation, type.parameterCount());
    } else if (link instanceof Link.IsExact test) {
      return objects.isExact(test.type());
    } else if (link instanceof Link.Materialize object) {
      return objects.materialize(object);
    } else if (link instanceof Link.Dynamic dynamic) {
      Class<?> context = classes.resolve(dynamic.context());
      return stubs.shared(
          context, "dynamic " + dynamic.site(), () -> constants.dynamic(context, dynamic));
    } else if (link instanceof Link.Probe probe) {
      return entry.histogram(probe.site()).recorder();
    }
    throw new IllegalArgumentException("unknown kind of link");
  }
}
