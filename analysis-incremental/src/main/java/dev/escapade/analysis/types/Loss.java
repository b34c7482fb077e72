package dev.escapade.analysis.types;

/** A place where the inference gave up precision. What it does not know there counts as shared. */
public record Loss(Kind kind, String where) {
  /** What was given up, the gravest first. */
  public enum Kind {
    STEPS("the analysis ran out of steps, so nothing is called confined"),
    REFLECTION("reflection may reach static fields and call methods, on any thread"),
    NATIVE("native code may reach any member, on any thread"),
    UNREADABLE("code that cannot be analysed may reach any member, on any thread"),
    MISSING("a class or member is not on the class path"),
    ACTIVITIES("there are too many activities, so this one counts as outside"),
    OBJECTS("too many objects meet in one variable, so the rest count as outside"),
    METHOD_CONTOURS("the budget for contours is spent, so callers share one"),
    CLASS_CONTOURS("the budget for contours is spent, so a site's objects share one");

    private final String meaning;

    Kind(String meaning) {
      this.meaning = meaning;
    }

    public String meaning() {
      return meaning;
    }
  }
}
