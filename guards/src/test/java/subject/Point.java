package subject;

/** An immutable object whose operations may return an existing one. */
public final class Point implements Shape {
  public static final Point ZERO = new Point(0, 0);

  public final int x;
  private final long y;

  public Point(int x, long y) {
    this.x = x;
    this.y = y;
  }

  public static Point of(int x) {
    if (x == 5) {
      throw new IllegalArgumentException("x = " + x);
    }
    return x == 0 ? ZERO : new Point(x, 1);
  }

  public long y() {
    return y;
  }

  public Point plus(Point other) {
    return other == ZERO ? this : new Point(x + other.x, y + other.y);
  }

  public Point max(Point other) {
    return x >= other.x ? this : other;
  }

  @Override
  public int area() {
    return x;
  }

  @Override
  public boolean equals(Object other) {
    return other != null
        && other.getClass() == getClass()
        && ((Point) other).x == x
        && ((Point) other).y == y;
  }

  @Override
  public int hashCode() {
    return 31 * x + Long.hashCode(y);
  }

  @Override
  public String toString() {
    return x + "," + y;
  }
}
