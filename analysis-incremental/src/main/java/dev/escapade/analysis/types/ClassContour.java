package dev.escapade.analysis.types;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Some of the objects of one site, with fields of their own. Instances compare by identity. */
public final class ClassContour {
  /** Any object that code outside the analysis made or was given. */
  public static final ClassContour UNKNOWN = new ClassContour(null, null);

  /** Any string or box, or a marker object of the JDK. */
  static final ClassContour VALUE = new ClassContour(null, null);

  /** An array of the JDK that has no elements. */
  static final ClassContour EMPTY = new ClassContour(null, null);

  private final @Nullable Site site;

  /** What tells this contour from the others of its site. */
  final @Nullable Object context;

  final Map<Slot, Cell> fields = new LinkedHashMap<>(2);
  final List<MethodContour> makers = new ArrayList<>(1);
  @Nullable Cause leak;

  ClassContour(@Nullable Site site, @Nullable Object context) {
    this.site = site;
    this.context = context;
  }

  /** Where the objects are made, or null if that is not in analysed code. */
  public @Nullable Site site() {
    return site;
  }

  public Collection<Cell> fields() {
    return fields.values();
  }

  public List<MethodContour> makers() {
    return makers;
  }

  /** Why code outside the analysis may have these objects, or null if it cannot. */
  public @Nullable Cause leak() {
    return leak;
  }

  boolean fits(String type) {
    if (site != null) {
      return site.fits(type);
    }
    return equals(UNKNOWN)
        || (equals(VALUE)
            ? Jdk.mayHoldValue(type)
            : type.startsWith("[") || Jdk.mayHoldValue(type));
  }
}
