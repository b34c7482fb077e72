package subject;

/** An interface with many kinds of receiver. */
public interface Shape {
  int area();

  default Shape grown(int by) {
    return new Square(area() + by);
  }

  default Point corner(Point from) {
    return from.plus(new Point(area(), 2));
  }

  static Shape of(int which) {
    return switch (which & 7) {
      case 0 -> Colour.GREEN;
      case 1, 2 -> new Square(which);
      case 3 -> new Ring(new Square(which));
      case 4 -> () -> which;
      default -> new Point(which, 0);
    };
  }

  record Square(int side) implements Shape {
    @Override
    public int area() {
      return side * side;
    }
  }

  enum Colour implements Shape {
    RED,
    GREEN {
      @Override
      public Shape grown(int by) {
        return this;
      }
    },
    BLUE;

    @Override
    public int area() {
      return ordinal();
    }
  }
}
