package dev.escapade.guards.link;

import static java.lang.invoke.MethodType.methodType;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Proxy;
import org.junit.jupiter.api.Test;

class StoredLambdasTest {
  @Test
  void aTestCompilesInTheOtherReceiversThatLiveAsLongAsItsHost() throws Throwable {
    Runnable wanted = () -> {};
    CallSite site =
        StoredLambdas.test(
            StoredLambdasTest.class,
            StoredLambdas.nameOf(wanted.getClass()),
            methodType(int.class, Object.class));
    assertThat((int) site.dynamicInvoker().invoke((Object) wanted)).isEqualTo(1);

    MethodHandle before = site.getTarget();
    Object passing =
        Proxy.newProxyInstance(
            new ClassLoader(null) {}, new Class<?>[] {Runnable.class}, (self, method, all) -> null);
    assertThat((int) site.dynamicInvoker().invoke(passing)).isZero();
    assertThat(site.getTarget()).isSameAs(before);

    assertThat((int) site.dynamicInvoker().invoke((Object) this)).isZero();
    assertThat(site.getTarget()).isNotSameAs(before);
    assertThat((int) site.dynamicInvoker().invoke((Object) this)).isZero();
    assertThat((int) site.dynamicInvoker().invoke((Object) wanted)).isEqualTo(1);
  }
}
