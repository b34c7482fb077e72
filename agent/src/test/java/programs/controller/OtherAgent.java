package programs.controller;

import java.lang.instrument.ClassDefinition;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.ByteBuffer;
import java.security.ProtectionDomain;

/** A second agent, which changes the constant in {@link Scale#weigh}. */
public final class OtherAgent implements ClassFileTransformer {
  private static final int ORIGINAL = 1_000_001;
  private static final byte INTEGER_TAG = 3;

  static Instrumentation instrumentation;

  /** With the option {@code plain} or {@code retransforming}, it changes the class as it loads. */
  public static void premain(String option, Instrumentation given) {
    instrumentation = given;
    if (option != null) {
      given.addTransformer(new OtherAgent(), option.equals("retransforming"));
    }
  }

  static void redefine(int constant) throws Exception {
    byte[] bytes = withConstant(Copies.classFile("Scale"), constant);
    instrumentation.redefineClasses(new ClassDefinition(Scale.class, bytes));
  }

  /** Redefines for so long that Escapade follows up on the event before it has taken effect. */
  static void redefineSlowly() throws Exception {
    ClassFileTransformer slow =
        new ClassFileTransformer() {
          @Override
          public byte[] transform(
              ClassLoader loader,
              String name,
              Class<?> redefined,
              ProtectionDomain domain,
              byte[] bytes) {
            if (redefined == Scale.class && Thread.currentThread().getName().equals("main")) {
              java.util.concurrent.locks.LockSupport.parkNanos(700_000_000);
            }
            return null;
          }
        };
    instrumentation.addTransformer(slow, true);
    redefine(2_000_002);
    instrumentation.removeTransformer(slow);
  }

  static void retransform() throws Exception {
    instrumentation.addTransformer(new OtherAgent(), true);
    instrumentation.retransformClasses(Scale.class);
  }

  static byte[] withConstant(byte[] original, int constant) {
    ByteBuffer bytes = ByteBuffer.wrap(original.clone());
    for (int i = 1; i + 4 <= original.length; i++) {
      if (original[i - 1] == INTEGER_TAG && bytes.getInt(i) == ORIGINAL) {
        bytes.putInt(i, constant);
      }
    }
    return bytes.array();
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> redefined, ProtectionDomain domain, byte[] bytes) {
    return "programs/controller/Scale".equals(name) ? withConstant(bytes, 2_000_002) : null;
  }
}
