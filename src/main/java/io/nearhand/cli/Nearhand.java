package io.nearhand.cli;

import java.io.PrintWriter;
import java.util.List;

/** The entry point of {@code nearhand.jar}. */
public final class Nearhand {
  private static final Commands COMMANDS =
      new Commands(
          List.of(
              Serve.class,
              BackupCommand.class,
              RestoreCommand.class,
              Edge.class,
              AgentCommand.class,
              Advise.class,
              Inspect.class,
              Mine.class,
              ReplayCommand.class,
              Estimate.class,
              Allocate.class,
              Generate.class,
              Reproduce.class));

  private Nearhand() {}

  public static void main(String[] args) {
    COMMANDS.runOrExit(args);
  }

  /** Runs one command and returns its exit status. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    return COMMANDS.run(out, err, args);
  }
}
