package io.nearhand.engine.cache;

import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Requests;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Objects by recent requests per byte: the order in which a plan fills a cache. */
public final class Ranking {
  /** One object that a plan fetches ahead. */
  public record Kept(int object, boolean pinned) {}

  private final int[] order;
  private final Catalogue catalogue;

  /**
   * Ranks the objects in the first {@code length} requests. A request's weight halves with every
   * half of those requests that follows it, so the newest counts four times the oldest.
   */
  public Ranking(Requests requests, int length) {
    catalogue = requests.catalogue();
    Requests.Cursor cursor = requests.cursor();
    double[] weights = new double[catalogue.count()];
    for (int i = 0; i < length; i++) {
      weights[cursor.object(i)] += StrictMath.pow(4, (double) i / length);
    }
    Arrays.setAll(weights, object -> weights[object] / Math.max(1, catalogue.size(object)));
    order = IntStream.range(0, weights.length).filter(object -> weights[object] > 0).toArray();
    IntArrays.stableSort(order, (a, b) -> Double.compare(weights[b], weights[a]));
  }

  /** The requested objects, best first. */
  public IntStream order() {
    return IntStream.of(order);
  }

  /**
   * The best objects that fit, best first. The leading ones are pinned, up to {@code pinnedBytes}.
   */
  public List<Kept> top(long capacityBytes, long pinnedBytes) {
    List<Kept> kept = new ArrayList<>();
    long used = 0;
    for (int object : order) {
      if (capacityBytes > 0 && used + catalogue.size(object) <= capacityBytes) {
        used += catalogue.size(object);
        kept.add(new Kept(object, pinnedBytes > 0 && used <= pinnedBytes));
      }
    }
    return kept;
  }
}
