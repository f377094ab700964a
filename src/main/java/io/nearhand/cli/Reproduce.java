package io.nearhand.cli;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.replay.AppStudy;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Rebuilds papers' tables. */
@Command(
    name = "reproduce",
    description = "Rebuilds a paper's tables on generated traffic.",
    subcommands = Reproduce.ApeCache.class)
final class Reproduce {
  @Command(
      name = "ape-cache",
      description = "Tables IV to VI: PACM and LRU by object size, app rate and number of apps.")
  static final class ApeCache implements Runnable {
    record Result(int seeds, List<AppStudy.Row> results) {}

    @Option(
        names = "--seeds",
        paramLabel = "N",
        description = "The workloads to average for each row (default: ${DEFAULT-VALUE}).")
    int seeds = 5;

    @Mixin Output output;

    @Override
    public void run() {
      if (seeds < 1) {
        throw new BadInputException("--seeds must be 1 or more");
      }
      Result result = new Result(seeds, AppStudy.run(seeds));
      output.print(
          result,
          () -> {
            output.line(
                "Replayed request hit ratios of a 5 MB cache over one generated hour; the mean of "
                    + seeds
                    + " seeds.");
            output.table(
                List.of(
                    "table",
                    "max kB",
                    "runs/min",
                    "apps",
                    "pacm",
                    "pacm high",
                    "lru",
                    "lru high",
                    "gini",
                    "pacm run",
                    "lru run"),
                result.results().stream()
                    .map(
                        row ->
                            List.of(
                                row.table(),
                                row.maxKilobytes(),
                                new Output.Figure(String.valueOf(row.runsPerMinute())),
                                row.apps(),
                                row.pacm(),
                                row.pacmHighPriority(),
                                row.lru(),
                                row.lruHighPriority(),
                                row.gini(),
                                Output.millis(row.pacmRunMillis()),
                                Output.millis(row.lruRunMillis())))
                    .toList());
          });
    }
  }
}
