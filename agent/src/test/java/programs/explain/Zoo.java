package programs.explain;

/** Calls of each sort, for the call graph. */
public final class Zoo {
  interface Animal {
    int legs();
  }

  interface Keeper {
    int feed(Animal animal);
  }

  static class Dog implements Animal {
    @Override
    public int legs() {
      return 4;
    }
  }

  static class Hen implements Animal {
    @Override
    public int legs() {
      return 2;
    }

    @Override
    public String toString() {
      return "hen";
    }
  }

  static class Farmer implements Keeper {
    @Override
    public int feed(Animal animal) {
      return animal.legs();
    }
  }

  static int round(Keeper keeper, Animal[] animals) {
    int total = 0;
    for (Animal animal : animals) {
      try {
        total += keeper.feed(animal);
      } catch (IllegalStateException e) {
        return -1;
      }
    }
    return total;
  }

  static int fresh() {
    Animal animal = new Dog();
    return animal.legs();
  }

  static void unused() {
    System.out.println("a \"quoted\" \\N &lt; <b>\n\u00e9");
  }

  public static void spare() {}

  static void reflected() {}

  static void referenced() {}

  public static void main(String[] arguments) throws ReflectiveOperationException {
    Runnable task = Zoo::referenced;
    task.run();
    Zoo.class.getDeclaredMethod("reflected").invoke(null);
    System.out.println(round(new Farmer(), new Animal[] {new Hen()}) + fresh());
  }
}
