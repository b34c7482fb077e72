package programs.controller;

/** The object that the programs allocate. */
public final class Cell {
  public int value;

  public Cell(int value) {
    this.value = value;
  }
}
