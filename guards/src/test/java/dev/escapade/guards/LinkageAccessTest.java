package dev.escapade.guards;

import static java.lang.invoke.MethodType.methodType;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.escapade.guards.jdk.Bridge;
import dev.escapade.guards.testing.Sites;
import dev.escapade.guards.testing.World;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.Opcodes;

/** Linkage serves the class that a rewrite was made for, even against one that knows the token. */
class LinkageAccessTest {
  private static final long TOKEN = 0x5EC2E7;

  private final Guards guards = Guards.install(null, new World.RecordingHost());
  private final World world = new World();
  private final Link secret =
      new Link.Invoke(
          world.key("fixture.Shapes"), Opcodes.INVOKESTATIC, "fixture/Shapes", "secret", "()V");
  private final Sites sites = new Sites(Sites.NAME, TOKEN).add(secret, "()V");
  private final Sites.Loaded genuine = sites.load(guards, world);

  private static Object link(Lookup lookup, long token, int index) {
    try {
      return World.call(
          Class.forName(Bridge.NAME), "link", lookup, "link", methodType(void.class), token, index);
    } catch (ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }

  @AfterEach
  void onlyTheGenuineSiteReachedTheMember() {
    genuine.call(0);
    assertThat(world.call("fixture.Log", "drain")).isEqualTo("secret;");
  }

  @Test
  void refusesAnotherClass() {
    Class<?> other = world.define(new Sites("fixture/Other", TOKEN).add(secret, "()V").bytes());
    assertThatThrownBy(() -> World.call(other, "link0"))
        .isInstanceOf(IllegalAccessError.class)
        .hasMessageContaining("fixture.Other");
  }

  @Test
  void refusesTheSameClassFileInAnotherLoader() {
    Class<?> copy = new World().define(sites.bytes());
    assertThatThrownBy(() -> World.call(copy, "link0")).isInstanceOf(IllegalAccessError.class);
  }

  @Test
  void refusesABorrowedLookup() throws Exception {
    Lookup borrowed = MethodHandles.privateLookupIn(genuine.type(), MethodHandles.lookup());
    assertThatThrownBy(() -> link(borrowed, TOKEN, 0)).isInstanceOf(IllegalAccessError.class);
  }

  @Test
  void refusesAHiddenClassOfTheSameName() throws Exception {
    Lookup own = (Lookup) World.call(genuine.type(), "lookup");
    Class<?> hidden = own.defineHiddenClass(sites.bytes(), true).lookupClass();
    assertThatThrownBy(() -> World.call(hidden, "link0")).isInstanceOf(IllegalAccessError.class);
  }

  @Test
  void refusesTheClassItselfWithoutTheTokenOrBeyondItsLinks() {
    Lookup own = (Lookup) World.call(genuine.type(), "lookup");
    assertThatThrownBy(() -> link(own, TOKEN + 1, 0)).isInstanceOf(IllegalAccessError.class);
    assertThatThrownBy(() -> link(own, TOKEN, 1)).isInstanceOf(IllegalAccessError.class);
    assertThatThrownBy(() -> link(own, TOKEN, -1)).isInstanceOf(IllegalAccessError.class);
  }

  @Test
  void aTokenServesOneRewrite() {
    assertThat(guards.register(sites.rewrite(world), world)).isSameAs(genuine.rewrite());
    assertThatThrownBy(() -> guards.register(sites.rewrite(world), new World()))
        .hasMessageContaining("already in use");
  }
}
