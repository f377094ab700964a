package io.nearhand.engine.replay;

import static java.util.Objects.requireNonNull;

import io.nearhand.engine.model.Settings;
import io.nearhand.engine.workload.AppWorkload;
import io.nearhand.engine.workload.SizeRange;
import io.nearhand.engine.workload.Workload;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Tables IV to VI of the APE-CACHE paper, rebuilt on generated apps with a 5 MB cache for one hour.
 */
public final class AppStudy {
  /** The policies on one setting. Each figure is the mean over the seeds. */
  public record Row(
      String table,
      int maxKilobytes,
      double runsPerMinute,
      int apps,
      double pacm,
      double pacmHighPriority,
      double lru,
      double lruHighPriority,
      double gini,
      double pacmRunMillis,
      double lruRunMillis) {}

  private record Setting(String table, int maxKilobytes, double runsPerMinute, int apps) {}

  private static final long CAPACITY_BYTES = 5_000_000;

  private AppStudy() {}

  /** Every row of the three tables, over the seeds from 1 up to {@code seeds}. */
  public static List<Row> run(int seeds) {
    return Stream.of(
            IntStream.of(100, 200, 300, 400, 500).mapToObj(size -> new Setting("IV", size, 3, 30)),
            DoubleStream.of(1, 1.5, 2, 2.5, 3).mapToObj(rate -> new Setting("V", 100, rate, 30)),
            IntStream.of(5, 10, 15, 20, 25, 30).mapToObj(apps -> new Setting("VI", 100, 3, apps)))
        .flatMap(settings -> settings)
        .toList()
        .parallelStream()
        .map(setting -> row(setting, seeds))
        .toList();
  }

  private static Row row(Setting setting, int seeds) {
    List<Outcome> pacm = new ArrayList<>();
    List<Outcome> lru = new ArrayList<>();
    for (int seed = 1; seed <= seeds; seed++) {
      Workload apps =
          new AppWorkload(
              seed,
              setting.apps(),
              setting.runsPerMinute(),
              new SizeRange(1000, 1000L * setting.maxKilobytes()),
              Duration.ofHours(1));
      Replay replay = new Replay(apps.record(), 0, 0, Settings.DEFAULTS);
      pacm.add(replay.run(new Replay.Trial("pacm", "none", CAPACITY_BYTES)));
      lru.add(replay.run(new Replay.Trial("lru", "none", CAPACITY_BYTES)));
    }
    ToDoubleFunction<Outcome> high =
        outcome -> requireNonNull(outcome.byPriority().get("2")).hitRatio();
    ToDoubleFunction<Outcome> millis =
        outcome -> requireNonNull(outcome.visitLatency()).meanMillis();
    return new Row(
        setting.table(),
        setting.maxKilobytes(),
        setting.runsPerMinute(),
        setting.apps(),
        mean(pacm, Outcome::hitRatio),
        mean(pacm, high),
        mean(lru, Outcome::hitRatio),
        mean(lru, high),
        mean(pacm, outcome -> requireNonNull(outcome.figures().get("gini"))),
        mean(pacm, millis),
        mean(lru, millis));
  }

  private static double mean(List<Outcome> outcomes, ToDoubleFunction<Outcome> figure) {
    return outcomes.stream().mapToDouble(figure).average().orElseThrow();
  }
}
