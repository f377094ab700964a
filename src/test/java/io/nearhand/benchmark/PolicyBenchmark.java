package io.nearhand.benchmark;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.model.Block;
import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Position;
import io.nearhand.engine.model.Recorder;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.model.Settings;
import io.nearhand.engine.replay.Replay;
import io.nearhand.engine.workload.AppWorkload;
import io.nearhand.engine.workload.SizeRange;
import io.nearhand.engine.workload.Zipf;
import io.nearhand.engine.workload.ZipfWorkload;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * Times the policies alone, without reading or reporting, while each holds about 100,000 objects.
 * Then it measures what comparing only some candidates costs distance-lru and pacm.
 */
public final class PolicyBenchmark {
  private static final SizeRange SIZES = new SizeRange(1000, 100_000);
  private static final long MEAN_BYTES = 50_500;
  private static final int ROUNDS = 5;

  private PolicyBenchmark() {}

  public static void main(String[] args) {
    speed(
        "Zipf 0.9",
        new ZipfWorkload(1, 1_000_000, 5_000_000, 0.9, SIZES).record(),
        Evictions.LIVE.names().stream().filter(name -> !name.equals("layered-lru")).toList());
    speed("walkers", walkers(1000, 2000, 5_000_000), List.of("lru", "distance-lru"));
    speed(
        "30,000 apps",
        new AppWorkload(1, 30_000, 1, SIZES, Duration.ofMinutes(30)).record(),
        List.of("lru", "pacm"));
    forecast("1,000 visits that follow links", linkFollowers(100_000, 1000, 3_000_000));
    forecast("1,000 random walkers", walkers(316, 1000, 3_000_000));
    System.out.println(
        "\nHit ratios with 5,000 objects held: lru, the default candidates, and all of them");
    Requests zipf = new ZipfWorkload(1, 50_000, 500_000, 0.9, SIZES).record();
    sampling("Zipf 0.9", zipf, "distance-lru");
    sampling("walkers", walkers(200, 100, 500_000), "distance-lru");
    sampling("Zipf 0.9", zipf, "pacm");
    sampling(
        "1,500 apps", new AppWorkload(1, 1500, 1, SIZES, Duration.ofHours(1)).record(), "pacm");
  }

  private static void speed(String workload, Requests requests, List<String> policies) {
    Map<String, Long> nanos = new LinkedHashMap<>();
    long[] missing = new long[Block.LENGTH];
    for (int round = 0; round < ROUNDS; round++) {
      for (String policy : policies) {
        Cache cache =
            Cache.of(
                Evictions.LIVE.get(policy).factory(),
                100_000 * MEAN_BYTES,
                requests.catalogue(),
                Settings.DEFAULTS);
        long start = System.nanoTime();
        requests.forEachBlock(0, requests.length(), block -> cache.serve(block, missing));
        nanos.merge(policy, System.nanoTime() - start, Math::min);
      }
    }
    nanos.forEach(
        (policy, least) ->
            System.out.printf(
                Locale.ROOT,
                "%-12s %-13s %4d ns a request, %.2f of lru's speed%n",
                workload,
                policy,
                least / requests.length(),
                (double) nanos.get("lru") / least));
  }

  /** Whole replays of 100,000 objects, with room for a tenth of them and a budget of 100%. */
  private static void forecast(String workload, Requests requests) {
    Replay replay = new Replay(requests, 0, 1, Settings.DEFAULTS);
    long[] nanos = {Long.MAX_VALUE, Long.MAX_VALUE};
    double[] hitRatios = new double[2];
    for (int round = 0; round < 2 * ROUNDS; round++) {
      long start = System.nanoTime();
      hitRatios[round % 2] =
          replay
              .run(
                  round % 2 == 0
                      ? new Replay.Trial("lru", "none", 10_000 * MEAN_BYTES)
                      : new Replay.Trial("forecast", "forecast", 10_000 * MEAN_BYTES))
              .hitRatio();
      nanos[round % 2] = Math.min(nanos[round % 2], System.nanoTime() - start);
    }
    System.out.printf(
        Locale.ROOT,
        "%s: forecast takes %d ns a request, %.1f times as long as lru, and hits %.3f against"
            + " %.3f%n",
        workload,
        nanos[1] / requests.length(),
        (double) nanos[1] / nanos[0],
        hitRatios[1],
        hitRatios[0]);
  }

  /**
   * Visits of 20 requests on average. Half follow one of the last object's three links, and half
   * are Zipf 0.9.
   */
  private static Requests linkFollowers(int objects, int open, int steps) {
    Recorder recorder = new Recorder();
    Random random = new Random(1);
    Zipf popularity = new Zipf(objects, 0.9);
    int[] links = IntStream.generate(() -> popularity.next(random)).limit(3L * objects).toArray();
    int[] visits = IntStream.range(0, open).toArray();
    int[] lasts = new int[open];
    for (int step = 0; step < steps; step++) {
      int slot = random.nextInt(open);
      visits[slot] = random.nextInt(20) == 0 ? open + step : visits[slot];
      lasts[slot] =
          random.nextBoolean()
              ? links[3 * lasts[slot] + random.nextInt(3)]
              : popularity.next(random);
      recorder.add(
          new Request(
              "o" + lasts[slot],
              Instant.ofEpochMilli(step),
              "v" + visits[slot],
              MEAN_BYTES,
              null,
              null));
    }
    return recorder.finish();
  }

  private static void sampling(String workload, Requests requests, String policy) {
    System.out.printf(
        Locale.ROOT,
        "%-12s %-13s %.4f %.4f %.4f%n",
        workload,
        policy,
        hitRatio(requests, "lru", ""),
        hitRatio(requests, policy, ""),
        hitRatio(requests, policy, "1000000"));
  }

  private static double hitRatio(Requests requests, String policy, String candidates) {
    return new Replay(
            requests, 0, 0, Settings.parse(Replay.PARAMETERS, Map.of("candidates", candidates)))
        .run(new Replay.Trial(policy, "none", 5000 * MEAN_BYTES))
        .hitRatio();
  }

  /**
   * People who take random steps over a square grid of objects, each asking for the one underfoot.
   */
  private static Requests walkers(int side, int people, int steps) {
    Recorder recorder = new Recorder();
    for (int cell = 0; cell < side * side; cell++) {
      recorder.describe(
          CatalogueEntry.of("o" + cell, MEAN_BYTES)
              .withPosition(Position.ofMetres(cell % side, Math.floorDiv(cell, side), 0)));
    }
    Random random = new Random(1);
    int[] cells = random.ints(people, 0, side * side).toArray();
    int[] moves = {1, -1, side, -side};
    for (int step = 0; step < steps; step++) {
      int person = random.nextInt(people);
      cells[person] =
          Math.floorMod(cells[person] + moves[random.nextInt(moves.length)], side * side);
      recorder.add(
          new Request(
              "o" + cells[person], Instant.ofEpochMilli(step), "v" + person, null, null, null));
    }
    return recorder.finish();
  }
}
