package programs.streams;

import java.lang.reflect.Proxy;

/** Hands out a receiver that no class file announces, so that inlined code has to deoptimise. */
final class Shapes {
  private Shapes() {}

  record Size(int width, int height) {}

  interface Shape {
    Size size();

    int corners();
  }

  private record Square(int side) implements Shape {
    @Override
    public Size size() {
      return new Size(side, side);
    }

    @Override
    public int corners() {
      return 4;
    }
  }

  private static final Shape[] ALL = {
    new Square(2),
    new Square(3),
    new Square(5),
    (Shape)
        Proxy.newProxyInstance(
            Shape.class.getClassLoader(),
            new Class<?>[] {Shape.class},
            (proxy, method, arguments) -> new Size(7, 11))
  };

  static Shape of(int number) {
    return ALL[number % ALL.length];
  }
}
