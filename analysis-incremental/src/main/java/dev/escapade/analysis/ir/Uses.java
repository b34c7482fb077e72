package dev.escapade.analysis.ir;

import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.RandomAccess;

/** The users of each node, by its id. They lie in one array, since few are ever asked for. */
final class Uses extends AbstractList<List<Node>> implements RandomAccess {
  private final int[] starts;
  private final Node[] users;

  Uses(Graph graph) {
    List<Node> nodes = graph.nodes();
    starts = new int[graph.nodeBound() + 1];
    for (Node user : nodes) {
      for (int i = 0; i < user.inputCount(); i++) {
        starts[user.input(i).id()]++;
      }
    }
    for (int id = 1; id < starts.length; id++) {
      starts[id] += starts[id - 1];
    }
    users = new Node[starts[starts.length - 1]];
    for (int i = nodes.size() - 1; i >= 0; i--) {
      Node user = nodes.get(i);
      for (int input = 0; input < user.inputCount(); input++) {
        users[--starts[user.input(input).id()]] = user;
      }
    }
  }

  @Override
  public List<Node> get(int id) {
    List<Node> found = new ArrayList<>(starts[id + 1] - starts[id]);
    for (int i = starts[id]; i < starts[id + 1]; i++) {
      found.add(users[i]);
    }
    return found;
  }

  @Override
  public int size() {
    return starts.length - 1;
  }
}
