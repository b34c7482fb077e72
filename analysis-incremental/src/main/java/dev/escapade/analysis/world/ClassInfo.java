package dev.escapade.analysis.world;

import dev.escapade.analysis.Refusal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.AnnotationVisitor;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** One class file, parsed as far as it is asked about. Instances compare by identity. */
public final class ClassInfo {
  /** The newest class-file version that the analysis understands: Java 25. */
  public static final int NEWEST_VERSION = 69;

  private final byte[] bytes;
  private final ClassReader reader;
  private final Loader loader;
  private final String module;
  private final boolean platform;
  private final String name;
  private final @Nullable String superName;
  private final List<String> interfaces;
  private volatile @Nullable Members members;
  private volatile long fingerprint;
  private @Nullable String packageName;
  volatile @Nullable List<ClassInfo> supertypes;

  private ClassInfo(byte[] bytes, Loader loader, String module, boolean platform) {
    this.bytes = bytes;
    this.reader = new ClassReader(bytes);
    this.loader = loader;
    this.module = module;
    this.platform = platform;
    this.name = Objects.requireNonNull(reader.getClassName());
    this.superName = reader.getSuperName();
    this.interfaces = List.of(reader.getInterfaces());
  }

  /**
   * Reads the header of a class file. The array is kept, not copied.
   *
   * @param module the module's name, or the empty string for an unnamed module
   * @param platform whether the class is part of the JDK
   * @throws Refusal if the file is malformed or of an unknown version
   */
  public static ClassInfo parse(byte[] bytes, Loader loader, String module, boolean platform) {
    if (bytes.length < 10 || java.nio.ByteBuffer.wrap(bytes).getInt() != 0xCAFEBABE) {
      throw new Refusal("not a class file");
    }
    int version = (bytes[6] & 0xFF) << 8 | (bytes[7] & 0xFF);
    if (version < 45 || version > NEWEST_VERSION) {
      throw new Refusal("class-file version " + version + " is outside 45 to " + NEWEST_VERSION);
    }
    try {
      return new ClassInfo(bytes, loader, module, platform);
    } catch (RuntimeException e) {
      throw malformed(e);
    }
  }

  private static Refusal malformed(RuntimeException cause) {
    return new Refusal("malformed class file (" + cause + ")");
  }

  /**
   * Shows the class to a visitor.
   *
   * @throws Refusal if the file is malformed
   */
  public void accept(ClassVisitor visitor, int flags) {
    try {
      reader.accept(visitor, flags);
    } catch (IndexOutOfBoundsException | IllegalArgumentException | NegativeArraySizeException e) {
      throw malformed(e);
    }
  }

  /** The class file itself, which the caller must not change. */
  public byte[] bytes() {
    return bytes;
  }

  public Loader loader() {
    return loader;
  }

  public ClassKey key() {
    return new ClassKey(loader, name);
  }

  public String module() {
    return module;
  }

  public boolean isPlatform() {
    return platform;
  }

  public String name() {
    return name;
  }

  public String packageName() {
    String known = packageName;
    if (known == null) {
      known = name.substring(0, Math.max(0, name.lastIndexOf('/')));
      packageName = known;
    }
    return known;
  }

  /** Whether both classes are in one run-time package (JVMS 5.3). */
  public boolean samePackage(ClassInfo other) {
    return loader.equals(other.loader) && packageName().equals(other.packageName());
  }

  /** Whether both objects stand for one run-time class, perhaps read at different times. */
  public boolean same(ClassInfo other) {
    return name.equals(other.name) && loader.equals(other.loader);
  }

  public int version() {
    return reader.readUnsignedShort(6);
  }

  /** Whether any of the given access flags is set. */
  public boolean is(int flags) {
    return (reader.getAccess() & flags) != 0;
  }

  public boolean isInterface() {
    return is(Opcodes.ACC_INTERFACE);
  }

  public boolean isConcrete() {
    return !is(Opcodes.ACC_INTERFACE | Opcodes.ACC_ABSTRACT);
  }

  public @Nullable String superName() {
    return superName;
  }

  public List<String> interfaceNames() {
    return interfaces;
  }

  public @Nullable String sourceFile() {
    return members().sourceFile;
  }

  public String nestHost() {
    return hasNests() ? Objects.requireNonNullElse(members().nestHost, name) : name;
  }

  /** Whether a class is this one, or is listed as a member of its nest. */
  public boolean hosts(String member) {
    return member.equals(name) || (hasNests() && members().nest.contains(member));
  }

  /** The JVM ignores the attributes of nests in a class file that is older than they are. */
  private boolean hasNests() {
    return version() >= Opcodes.V11;
  }

  /** The direct subclasses of a sealed class; empty for any other. */
  public List<String> permittedSubclasses() {
    return members().permitted;
  }

  public List<FieldInfo> fields() {
    return members().fields;
  }

  public Collection<MethodInfo> methods() {
    return members().methods;
  }

  public @Nullable MethodInfo method(String methodName, String descriptor) {
    MethodInfo method = members().byName.get(methodName);
    while (method != null && !method.descriptor().equals(descriptor)) {
      method = method.overload;
    }
    return method;
  }

  public @Nullable FieldInfo field(String fieldName, String descriptor) {
    for (FieldInfo field : fields()) {
      if (field.name().equals(fieldName) && field.descriptor().equals(descriptor)) {
        return field;
      }
    }
    return null;
  }

  /** A hash of what the class does, which survives the JVM's reconstitution of its bytes. */
  public long fingerprint() {
    long known = fingerprint;
    if (known == 0) {
      known = Fingerprint.of(this);
      fingerprint = known;
    }
    return known;
  }

  private Members members() {
    Members known = members;
    if (known != null) {
      return known;
    }
    synchronized (reader) {
      known = members;
      if (known == null) {
        known = new Members();
        accept(known, ClassReader.SKIP_CODE);
        members = known;
      }
      return known;
    }
  }

  @Override
  public String toString() {
    return name;
  }

  private final class Members extends ClassVisitor {
    final List<FieldInfo> fields = new ArrayList<>();
    final List<MethodInfo> methods = new ArrayList<>();
    final Map<String, MethodInfo> byName = new HashMap<>();
    final Set<String> nest = new HashSet<>();
    final List<String> permitted = new ArrayList<>();
    @Nullable String sourceFile;
    @Nullable String nestHost;

    Members() {
      super(Opcodes.ASM9);
    }

    @Override
    public void visitSource(@Nullable String source, @Nullable String debug) {
      sourceFile = source;
    }

    @Override
    public void visitNestHost(String host) {
      nestHost = host;
    }

    @Override
    public void visitNestMember(String member) {
      nest.add(member);
    }

    @Override
    public void visitPermittedSubclass(String subclass) {
      permitted.add(subclass);
    }

    @Override
    public @Nullable FieldVisitor visitField(
        int access,
        String field,
        String descriptor,
        @Nullable String signature,
        @Nullable Object value) {
      fields.add(new FieldInfo(ClassInfo.this, field, descriptor, access));
      return null;
    }

    @Override
    public @Nullable MethodVisitor visitMethod(
        int access,
        String method,
        String descriptor,
        @Nullable String signature,
        String @Nullable [] thrown) {
      MethodInfo info = new MethodInfo(ClassInfo.this, method, descriptor, access);
      methods.add(info);
      info.overload = byName.put(method, info);
      if (!platform) {
        return null;
      }
      return new MethodVisitor(Opcodes.ASM9) {
        @Override
        public @Nullable AnnotationVisitor visitAnnotation(String annotation, boolean visible) {
          info.annotatedWith(annotation);
          return null;
        }
      };
    }
  }
}
