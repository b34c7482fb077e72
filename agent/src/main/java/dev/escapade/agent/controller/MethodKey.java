package dev.escapade.agent.controller;

import dev.escapade.agent.world.RuntimeLoader;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.MethodInfo;

/** Names a method without holding on to its class file or its loader. */
record MethodKey(ClassKey owner, String name, String descriptor) {
  static MethodKey of(MethodInfo method) {
    return new MethodKey(method.owner().key(), method.name(), method.descriptor());
  }

  RuntimeLoader loader() {
    return (RuntimeLoader) owner.loader();
  }

  /** As options and reports write it: {@code CLASS#METHOD}. */
  @Override
  public String toString() {
    return owner.name().replace('/', '.') + "#" + name;
  }
}
