package dev.escapade.analysis.types;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/** Joins calls to the contours that they run, as receivers arrive. */
final class Dispatcher {
  /** An unknown receiver with more possible methods than this goes through one shared contour. */
  private static final int MAX_DIRECT_TARGETS = 4;

  private final TypeInference inference;
  private final Templates shared;
  private final Map<MethodInfo, Template> templates = new HashMap<>();
  private final Map<Selector, Optional<MethodInfo>> selected = new HashMap<>();
  private final Map<Selector, Set<MethodInfo>> overriders = new HashMap<>();
  private final Map<Selector, MethodContour> hubs = new HashMap<>();

  private record Selector(ClassInfo type, MethodInfo method) {}

  Dispatcher(TypeInference inference, Templates shared) {
    this.inference = inference;
    this.shared = shared;
  }

  Template template(MethodInfo method) {
    return templates.computeIfAbsent(method, shared::of);
  }

  void invoke(MethodContour caller, Statement.Invoke statement) {
    Call call = new Call(caller, statement);
    if (statement.method().isStatic()) {
      enter(call, statement.method(), null);
    } else {
      inference.flows.watch(call.receivers(), receiver -> dispatch(call, receiver));
    }
  }

  /** Makes a call from a root. A static method ignores the receiver. */
  void run(Call call, ClassContour receiver) {
    if (call.statement().method().isStatic()) {
      enter(call, call.statement().method(), null);
    } else {
      dispatch(call, receiver);
    }
  }

  void dispatch(Call call, ClassContour receiver) {
    Statement.Invoke statement = call.statement();
    MethodInfo named = statement.method();
    Site site = receiver.site();
    Site.Lambda lambda = site == null ? null : site.lambda();
    if (!receiver.fits(statement.owner().name())) {
      return;
    }
    if (receiver.equals(ClassContour.UNKNOWN)) {
      unknown(call);
    } else if (site == null) {
      if (!named.name().equals("equals") && !named.name().equals("compareTo")) {
        inference.outside.takes(call);
      }
    } else if (!statement.virtual()) {
      enter(call, named, receiver);
    } else if (lambda != null && implemented(lambda, named)) {
      link(call, lambda.body(), receiver);
    } else {
      MethodInfo method = select(site, named);
      if (method != null) {
        enter(call, method, receiver);
      } else {
        inference.outside.takes(call, receiver);
        if (!call.receivers().contains(ClassContour.UNKNOWN)) {
          unknown(call);
        }
      }
    }
  }

  private static boolean implemented(Site.Lambda lambda, MethodInfo method) {
    return lambda.method().equals(method.name())
        && lambda.descriptors().contains(method.descriptor());
  }

  private @Nullable MethodInfo select(Site site, MethodInfo named) {
    Site.Lambda lambda = site.lambda();
    ClassInfo type = site.type();
    if (lambda != null) {
      return lambda.faces().stream()
          .map(face -> select(face, named))
          .filter(Objects::nonNull)
          .findFirst()
          .orElse(null);
    }
    return site.isArray() ? named : type == null ? null : select(type, named);
  }

  @Nullable MethodInfo select(ClassInfo type, MethodInfo named) {
    return selected
        .computeIfAbsent(
            new Selector(type, named), key -> Optional.ofNullable(Hierarchy.select(type, named)))
        .orElse(null);
  }

  /** An unknown object of one of the program's classes runs one of the program's methods. */
  private void unknown(Call call) {
    Statement.Invoke statement = call.statement();
    ClassInfo owner = statement.owner();
    if (owner.isPlatform() || !(inference.isWhole() || (isFrame() && !statement.virtual()))) {
      if (owner.name().equals(Jdk.THREAD) && statement.method().name().equals("run")) {
        inference.outside.reachThreads();
      }
      inference.outside.takes(call);
      return;
    } else if (!statement.virtual()) {
      enter(call, statement.method(), ClassContour.UNKNOWN);
      return;
    }
    Selector selector = new Selector(owner, statement.method());
    Set<MethodInfo> methods = overriders.computeIfAbsent(selector, Dispatcher::overriders);
    // Lambdas and proxies implement interfaces too.
    if (owner.isInterface() || methods.isEmpty() || methods.size() > MAX_DIRECT_TARGETS) {
      inference.outside.takes(call);
    }
    if (methods.size() > MAX_DIRECT_TARGETS) {
      call.targets.add(hubs.computeIfAbsent(selector, key -> hub(statement, methods)));
    } else {
      methods.forEach(method -> enter(call, method, ClassContour.UNKNOWN));
    }
  }

  private boolean isFrame() {
    return inference.scope == TypeInference.Scope.FRAME;
  }

  private MethodContour hub(Statement.Invoke like, Set<MethodInfo> methods) {
    Template template = new Template(like.method(), true);
    Moment moment = new Moment(like.moment().position(), 1.0 / methods.size(), false);
    for (MethodInfo method : methods) {
      if (!method.owner().isPlatform()) {
        template.add(Outside.call(moment, method.owner(), method, false, Template.UNKNOWN));
      }
    }
    return inference.contours.shared(template);
  }

  private static Set<MethodInfo> overriders(Selector selector) {
    List<ClassInfo> types = new ArrayList<>(List.of(selector.type));
    types.addAll(selector.type.loader().subtypesOf(selector.type));
    Set<MethodInfo> methods = new LinkedHashSet<>();
    for (ClassInfo type : types) {
      MethodInfo method = Hierarchy.select(type, selector.method);
      if (method != null) {
        methods.add(method);
      } else if (type.isConcrete()) {
        // Where the selection is in doubt, any method of that name above the class may run.
        for (ClassInfo above :
            Objects.requireNonNullElse(Hierarchy.supertypes(type), List.of(type))) {
          MethodInfo own = above.method(selector.method.name(), selector.method.descriptor());
          if (own != null && !own.is(Opcodes.ACC_ABSTRACT | Opcodes.ACC_STATIC)) {
            methods.add(own);
          }
        }
      }
    }
    return methods;
  }

  private void enter(Call call, MethodInfo method, @Nullable ClassContour receiver) {
    boolean platform = method.owner().isPlatform();
    if (platform && ClassContour.UNKNOWN.equals(receiver)) {
      inference.outside.takes(call);
    } else if ((platform && Jdk.isOpaque(method))
        || !inference.trusted.test(method.owner())
        || !inference.trusted.test(call.statement().owner())) {
      inference.outside.takes(call, receiver);
    } else if (!method.is(Opcodes.ACC_ABSTRACT)) {
      link(call, template(method), receiver);
    }
  }

  private void link(Call call, Template template, @Nullable ClassContour receiver) {
    if (template.isInert()) {
      return;
    } else if (isFrame() && inference.contours.isSpent()) {
      inference.outside.takes(call, receiver);
      return;
    }
    Flows flows = inference.flows;
    MethodContour callee = inference.contours.callee(call, template, receiver);
    if (receiver != null) {
      flows.add(callee.cell(template.parameters.get(0)), receiver);
    }
    if (call.targets.contains(callee)) {
      return;
    }
    call.targets.add(callee);
    List<Integer> arguments = call.statement().arguments();
    for (int i = receiver == null ? 0 : 1; i < arguments.size(); i++) {
      flows.connect(call.caller.cell(arguments.get(i)), callee.cell(template.parameters.get(i)));
    }
    if (call.statement().result() == Template.UNKNOWN) {
      inference.outside.leak(callee.cell(template.result), Outside.RETURNED);
    } else {
      flows.connect(callee.cell(template.result), call.caller.cell(call.statement().result()));
    }
  }
}
