package samples;

/** Programs whose aliases are observed as they run. */
public class Aliasing {
  static Object kept;

  public static class Node {
    Node left;
    Node right;
    Object value;

    Node insert(Node fresh, int key) {
      if (key % 2 == 0) {
        left = left == null ? fresh : left.insert(fresh, key / 2);
      } else {
        right = right == null ? fresh : right.insert(fresh, key / 2);
      }
      return this;
    }

    Object pick(Object first, Object second) {
      return first;
    }
  }

  public static class Shadow extends Node {
    Object value;

    @Override
    Object pick(Object first, Object second) {
      return second;
    }
  }

  public static class Failure extends RuntimeException {
    Object detail;
  }

  public static void dispatch(int n) {
    Object a = new Object();
    Object b = new int[1];
    Shadow shadow = new Shadow();
    Node either = n % 2 == 0 ? new Node() : shadow;
    Object any = either.pick(a, b);
    shadow.value = a;
    ((Node) shadow).value = a;
    ((Node) shadow).value = b;
    kept = any;
    Object back = kept;
  }

  public static void tree(int n) {
    Node root = new Node();
    Node last = root;
    for (int i = 0; i < n; i++) {
      last = new Node();
      root = root.insert(last, i);
    }
    Node child = root.left;
    root.value = child;
  }

  public static Node recursion(int n) {
    Node own = new Node();
    if (n == 0) {
      return own;
    }
    Node below = recursion(n - 1);
    below.value = own;
    own.value = below;
    own.left = below.left == null ? below : below.left;
    return own;
  }

  public static void exceptions(int n) {
    Node a = new Node();
    Node b = new Node();
    Node current = a;
    Object seen = null;
    try {
      a.value = a;
      int quotient = 1 / n;
      current = b;
      fail(a, b, n);
      current = null;
    } catch (ArithmeticException e) {
      seen = a.value;
    } catch (Failure failure) {
      seen = failure.detail;
    } finally {
      b.left = current;
    }
    b.right = b;
  }

  static void fail(Node holder, Node detail, int n) {
    holder.value = detail;
    if (n == 1) {
      Failure failure = new Failure();
      failure.detail = detail;
      throw failure;
    }
    holder.value = null;
  }

  public record Vec(double x, double y) {
    Vec plus(Vec other) {
      return other.x == 0 && other.y == 0 ? this : new Vec(x + other.x, y + other.y);
    }
  }

  public record Ray(Vec origin, Vec direction) {}

  public record Hit(Shape shape, Vec point, Ray ray) {}

  public interface Shape {
    Hit hit(Ray ray);
  }

  public record Sphere(Vec centre) implements Shape {
    @Override
    public Hit hit(Ray ray) {
      return ray.direction.x > 1 ? new Hit(this, centre, ray) : null;
    }
  }

  public record Plane(Vec normal) implements Shape {
    @Override
    public Hit hit(Ray ray) {
      return new Hit(this, ray.origin.plus(ray.direction), ray);
    }
  }

  public static void rayTracer(int n) {
    Vec eye = new Vec(0, 0);
    Shape[] scene = {new Sphere(new Vec(1, 1)), new Plane(eye)};
    Ray ray = new Ray(eye, new Vec(n, 0));
    Hit nearest = null;
    for (Shape shape : scene) {
      Hit hit = shape.hit(ray);
      if (hit != null) {
        nearest = hit;
        ray = new Ray(hit.point, ray.direction);
      }
    }
    Vec point = nearest.point;
  }
}
