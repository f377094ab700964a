package io.nearhand.engine.workload;

import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.RequestSink;
import it.unimi.dsi.fastutil.HashCommon;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * APE-CACHE's apps. Each has six objects with a TTL of 10 to 60 minutes and a latency of 20 to 50
 * ms, in the shape of the paper's example: a first request, and then five at once that wait for it.
 * The first and the slowest of the five are the critical path, and have high priority.
 *
 * <p>Runs arrive at random, and each is one visit. The apps' rates follow Zipf's law with exponent
 * 0.5.
 *
 * @param runsPerMinute the mean over the apps
 */
public record AppWorkload(
    long seed, int apps, double runsPerMinute, SizeRange sizes, Duration duration)
    implements Workload {
  private static final int OBJECTS = 6;
  private static final double EXPONENT = 0.5;

  @Override
  public Stream<CatalogueEntry> catalogue() {
    Random random = new Random(HashCommon.murmurHash3(seed));
    return IntStream.range(0, apps).boxed().flatMap(app -> objectsOf(app, random));
  }

  @Override
  public void play(RequestSink sink) {
    Random random = new Random(HashCommon.murmurHash3(seed + 1));
    Zipf popularity = new Zipf(apps, EXPONENT);
    double meanGapMillis = 60_000 / (runsPerMinute * apps);
    double millis = 0;
    for (long run = 1; ; run++) {
      millis -= meanGapMillis * StrictMath.log(1 - random.nextDouble());
      if (millis >= (double) duration.toMillis()) {
        return;
      }
      int app = popularity.next(random);
      for (int object = 0; object < OBJECTS; object++) {
        sink.add(
            new Request(
                name(app, object),
                START.plusMillis((long) millis),
                "run-" + run,
                null,
                null,
                null));
      }
    }
  }

  private Stream<CatalogueEntry> objectsOf(int app, Random random) {
    int[] latencies = IntStream.generate(() -> 20 + random.nextInt(31)).limit(OBJECTS).toArray();
    int slowest =
        IntStream.range(1, OBJECTS)
            .reduce((a, b) -> latencies[b] > latencies[a] ? b : a)
            .orElseThrow();
    return IntStream.range(0, OBJECTS)
        .mapToObj(
            object ->
                CatalogueEntry.of(name(app, object), sizes.draw(random))
                    .withApp("app-" + (app + 1), object == 0 || object == slowest ? 2 : 1)
                    .withTtl(Duration.ofSeconds(600 + random.nextInt(3001)))
                    .withFetch(
                        Duration.ofMillis(latencies[object]),
                        object == 0 ? List.of() : List.of(name(app, 0))));
  }

  private static String name(int app, int object) {
    return "app-" + (app + 1) + "/" + (object + 1);
  }
}
