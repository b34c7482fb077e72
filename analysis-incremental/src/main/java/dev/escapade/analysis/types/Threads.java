package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The activities of a program, found as its threads are started and its tasks handed over. */
final class Threads {
  static final String VIRTUAL = "java/lang/VirtualThread";

  /** The further threads of one site are one activity, which stands for many. */
  private static final int MAX_PER_SITE = 4;

  final List<Activity> activities = new ArrayList<>();

  private final TypeInference inference;
  private final Map<Object, MethodContour> roots = new HashMap<>();
  private final Set<Task> tasks = new HashSet<>();
  private final Map<MethodInfo, Call> fromOutside = new HashMap<>();
  private final Map<Site, Integer> perSite = new HashMap<>();
  private final Set<ClassContour> started = new HashSet<>();

  private record Task(ClassContour object, String method, String descriptor) {}

  Threads(TypeInference inference) {
    this.inference = inference;
    add(Activity.Kind.MAIN, null, null);
    add(Activity.Kind.OUTSIDE, null, null);
  }

  MethodContour main() {
    return activities.get(0).root();
  }

  MethodContour outside() {
    return activities.get(Activity.OUTSIDE).root();
  }

  private MethodContour add(
      Activity.Kind kind, @Nullable Position where, @Nullable ClassContour thread) {
    if (activities.size() == Activity.MAX) {
      inference.lose(new Loss(Loss.Kind.ACTIVITIES, String.valueOf(where)));
      return outside();
    }
    MethodContour root = inference.contours.root();
    activities.add(new Activity(activities.size(), kind, where, root, thread));
    return root;
  }

  void start(Statement.Invoke run, ClassContour thread) {
    Site site = thread.site();
    if (site != null && site.isThread() && started.add(thread)) {
      Activity.Kind kind =
          site.typeName().equals(VIRTUAL.replace('/', '.'))
              ? Activity.Kind.VIRTUAL_THREAD
              : Activity.Kind.THREAD;
      // A thread starts only once, so there are as many as there are objects.
      MethodContour root =
          perSite.merge(site, 1, Integer::sum) <= MAX_PER_SITE
              ? add(kind, site.position(), thread)
              : roots.computeIfAbsent(site, key -> add(kind, site.position(), null));
      call(root, run.owner(), run.method(), thread);
    }
  }

  void handOff(Statement.HandOff handOff, ClassContour task) {
    Statement.Invoke run = handOff.task();
    Position where = run.moment().position();
    if (task.site() == null || !task.fits(run.owner().name())) {
      return;
    }
    inference.outside.leak(task, new Cause("is handed to other threads", where));
    if (tasks.add(new Task(task, run.method().name(), run.method().descriptor()))) {
      // The stages of a stream that share a line are one activity.
      MethodContour root =
          roots.computeIfAbsent(where.toString(), key -> add(handOff.kind(), where, null));
      call(root, run.owner(), run.method(), task);
    }
  }

  boolean runsAsTask(ClassContour object, MethodInfo method) {
    return tasks.contains(new Task(object, method.name(), method.descriptor()));
  }

  private void call(MethodContour root, ClassInfo owner, MethodInfo method, ClassContour receiver) {
    inference.dispatcher.dispatch(unknownCall(root, owner, method, true), receiver);
  }

  void callFromOutside(MethodInfo method, boolean virtual, ClassContour receiver) {
    Call call =
        virtual
            ? unknownCall(outside(), method.owner(), method, true)
            : fromOutside.computeIfAbsent(
                method, key -> unknownCall(outside(), method.owner(), method, false));
    inference.dispatcher.run(call, receiver);
  }

  static Call unknownCall(MethodContour root, ClassInfo owner, MethodInfo method, boolean virtual) {
    Moment moment = Moment.once(new Position(method, 0, -1, null));
    return new Call(root, Outside.call(moment, owner, method, virtual, Template.NONE));
  }
}
