package io.nearhand.engine.replay;

import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Requests;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * What the best policy would gain over LRU on some traffic. It is chosen at one capacity, and
 * scored at several on the last quarter of the requests.
 *
 * @param unrepeated the share of the objects that were asked for only once
 * @param topTenth the share of the requests that go to the most requested tenth of the objects
 * @param thrifty the best without prefetching, at the chosen capacity
 */
public record Advice(
    long requests,
    int objects,
    int visits,
    long totalBytes,
    double unrepeated,
    double topTenth,
    long capacity,
    Map<String, String> policy,
    int tried,
    Score best,
    Score lru,
    String thriftyEviction,
    Score thrifty,
    double gain,
    Score bound,
    List<Point> curve) {
  private static final double[] SHARES = {0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5};

  /** {@code originRatio} is the origin's bytes for each requested byte. */
  public record Score(long requests, double hitRatio, double byteHitRatio, double originRatio) {
    static Score of(Tally tally) {
      return new Score(
          tally.requests(), tally.hitRatio(), tally.byteHitRatio(), tally.originRatio());
    }
  }

  /** The chosen policy and LRU at one capacity. */
  public record Point(long capacity, Score best, Score lru) {}

  /** {@code mayGoOn} ends the search, but not the scoring. */
  public static Advice of(
      Requests requests, long capacity, BigDecimal prefetchBudget, BooleanSupplier mayGoOn) {
    Search search = new Search(requests, capacity);
    Search.Result found =
        search.run(
            new Search.Candidate("lru", "none", prefetchBudget, BigDecimal.ZERO, Map.of()),
            mayGoOn);
    Search.Candidate plain =
        found.tried().entrySet().stream()
            .filter(each -> each.getKey().prefetch().equals("none"))
            .max(Comparator.comparingDouble(each -> each.getValue().hitRatio()))
            .orElseThrow()
            .getKey();
    Slice chosen = search.score(found.best(), capacity);
    Catalogue catalogue = requests.catalogue();
    int[] counts = new int[catalogue.count()];
    Requests.Cursor cursor = requests.cursor();
    IntStream.range(0, requests.length())
        .forEach(index -> counts[catalogue.whole(cursor.object(index))]++);
    int[] asked = IntStream.of(counts).filter(count -> count > 0).sorted().toArray();
    List<Point> curve =
        LongStream.concat(
                LongStream.of(capacity),
                DoubleStream.of(SHARES)
                    .mapToLong(share -> (long) Math.ceil(share * catalogue.totalBytes()))
                    // One so near the chosen capacity would be shown as the same.
                    .filter(room -> Math.abs(room - capacity) > capacity / 100))
            .distinct()
            .sorted()
            .mapToObj(
                room -> {
                  Slice slice = room == capacity ? chosen : search.score(found.best(), room);
                  return new Point(room, Score.of(slice.plan()), Score.of(slice.lru()));
                })
            .toList();
    return new Advice(
        requests.length(),
        asked.length,
        requests.visits(),
        catalogue.totalBytes(),
        (double) IntStream.of(asked).filter(count -> count == 1).count() / asked.length,
        IntStream.of(asked).skip(asked.length - (asked.length + 9L) / 10).asDoubleStream().sum()
            / requests.length(),
        capacity,
        found.best().texts(),
        found.tried().size(),
        Score.of(chosen.plan()),
        Score.of(chosen.lru()),
        plain.eviction(),
        Score.of(search.score(plain, capacity).plan()),
        chosen.plan().hitRatio() - chosen.lru().hitRatio(),
        Score.of(chosen.bound()),
        curve);
  }
}
