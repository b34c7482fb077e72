package subject;

/** A record whose components show the order in which they are hashed and compared. */
public record Pair(int number, Cell left, double weight, Cell right) {
  public Pair swapped() {
    return new Pair(number + 1, right, -weight, left);
  }
}
