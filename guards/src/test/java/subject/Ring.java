package subject;

/** A receiver that generated code cannot name. */
final class Ring implements Shape {
  private Shape inner;

  Ring(Shape inner) {
    this.inner = inner;
  }

  @Override
  public int area() {
    return inner.area() + 1;
  }

  @Override
  public Shape grown(int by) {
    inner = inner.grown(by);
    return this;
  }

  @Override
  public Point corner(Point from) {
    Env.see(from);
    return from;
  }
}
