package io.nearhand.cli;

import java.util.List;

/** The entry point of {@code nearhand-edge.jar}, which has no server in it. */
public final class NearhandEdge {
  private NearhandEdge() {}

  public static void main(String[] args) {
    new Commands(List.of(Edge.class, AgentCommand.class)).runOrExit(args);
  }
}
