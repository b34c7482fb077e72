package dev.escapade.reoptimizer.guard;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Copier;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.ir.Variables;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.inline.Bodies;
import dev.escapade.reoptimizer.inline.Callee;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Gives each deoptimisation somewhere to go: a copy of the original code of its frame, and of each
 * frame around that, entered just before the call. These copies never lead back into optimised
 * code, which is why a guard costs the optimised path nothing but its test.
 */
public final class SlowPaths {
  private final Graph graph;
  private final Map<Resume.Frame, Set<Node>> calls = new HashMap<>();
  private final Map<Resume.Frame, Copy> copies = new HashMap<>();

  /** One frame's code, with a way in before and after each call, and variables for its values. */
  private record Copy(Map<Node, Entry> entries, Function<Node, @Nullable Variable> variables) {
    Entry at(Resume resume) {
      return Objects.requireNonNull(entries.get(resume.call()));
    }
  }

  private static final class Entry {
    final Node call;
    final Block before;
    final Block after;
    @Nullable Block handler;

    Entry(Node call, Block before, Block after) {
      this.call = call;
      this.before = before;
      this.after = after;
    }
  }

  private SlowPaths(Graph graph) {
    this.graph = graph;
  }

  public static void run(Attempt attempt) {
    Graph graph = attempt.graph();
    SlowPaths paths = new SlowPaths(graph);
    List<Node> exits =
        graph.nodes().stream().filter(node -> node.op() instanceof Op.Deoptimize).toList();
    for (Node exit : exits) {
      for (Resume at = exit.resume(); at != null; at = at.frame().caller()) {
        paths.calls.computeIfAbsent(at.frame(), frame -> new LinkedHashSet<>()).add(at.call());
      }
    }
    exits.forEach(paths::connect);
    Variables.resolve(graph);
    graph.mergeBlocks();
  }

  private void connect(Node exit) {
    Resume resume = Objects.requireNonNull(exit.resume());
    Copy own = copyOf(resume.frame());
    List<Node> state = exit.state();
    int end = state.size();
    for (Resume at = resume; at != null; at = at.frame().caller()) {
      assign(
          exit.block(), copyOf(at.frame()), at.live(), state.subList(end - at.live().size(), end));
      end -= at.live().size();
    }
    assign(exit.block(), own, resume.call().inputs(), exit.operands());
    graph.jump(exit.block(), own.at(resume).before, exit.position());
  }

  private void assign(Block block, Copy copy, List<Node> originals, List<Node> values) {
    for (int i = 0; i < originals.size(); i++) {
      Variable variable = copy.variables.apply(originals.get(i));
      if (variable != null) {
        Variables.write(graph, block, variable, values.get(i));
      }
    }
  }

  private Copy copyOf(Resume.Frame frame) {
    Copy known = copies.get(frame);
    if (known != null) {
      return known;
    }
    Graph code = frame.code();
    Copier copier =
        new Copier(
            graph,
            position -> Callee.place(position, frame.at(), frame.generated()),
            frame.lockBase());
    Block start = graph.newBlock();
    code.parameters()
        .forEach(
            parameter ->
                copier.bind(
                    parameter, Variables.read(graph, start, new Variable(parameter.kind()))));
    copier.copy(code.blocks());
    graph.jump(start, copier.block(code.entry()), code.start());
    Map<Node, Entry> entries = new HashMap<>();
    for (Node original : Objects.requireNonNull(calls.get(frame))) {
      Node call = copier.node(original);
      Block before = graph.open(call.block(), call.block().nodes().indexOf(call));
      entries.put(original, new Entry(call, before, graph.splitAfter(call)));
    }
    List<Block> blocks = reachable(start);
    Map<Node, Variable> variables = Variables.demote(graph, blocks, value -> true);
    Copy copy = new Copy(entries, original -> variables.get(copier.node(original)));
    copies.put(frame, copy);
    Resume caller = frame.caller();
    if (caller != null) {
      returnTo(caller, blocks);
    }
    return copy;
  }

  private void returnTo(Resume caller, List<Block> blocks) {
    Copy outer = copyOf(caller.frame());
    Entry entry = outer.at(caller);
    Block landing = entry.call.block().landingOf(entry.call);
    if (landing != null && entry.handler == null) {
      entry.handler = graph.shareHandler(landing);
    }
    Bodies.connect(
        graph,
        blocks,
        entry.handler,
        end -> {
          assign(
              end.block(),
              outer,
              List.of(caller.call()).subList(0, end.inputs().size()),
              end.inputs());
          graph.jump(end.block(), entry.after, end.position());
        });
  }

  private static List<Block> reachable(Block start) {
    List<Block> blocks = new ArrayList<>(List.of(start));
    Set<Block> seen = new HashSet<>(blocks);
    for (int i = 0; i < blocks.size(); i++) {
      blocks.get(i).successors().stream().filter(seen::add).forEach(blocks::add);
    }
    return blocks;
  }
}
