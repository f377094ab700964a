package io.nearhand.engine.mining;

import io.nearhand.engine.model.Fraction;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Finds every frequent itemset, depth first, by projecting the baskets on one item at a time and
 * merging the rows that become equal (the method of Uno, Kiyomi and Arimura's LCM).
 */
public final class Miner {
  /** An itemset this long has more frequent subsets than any limit allows. */
  public static final int MAX_LENGTH = 32;

  private final int minCount;
  private final int maxLength;
  private final int maxItemsets;
  private final Itemsets found;

  private Miner(int visits, int minCount, int maxLength, int maxItemsets) {
    this.minCount = minCount;
    this.maxLength = maxLength;
    this.maxItemsets = maxItemsets;
    this.found = new Itemsets(visits);
  }

  /** The fewest of so many visits that reach a support. */
  public static int minCount(Fraction support, int visits) {
    return (int) Math.max(1, support.ceilOf(visits));
  }

  /**
   * The itemsets of up to {@code maxLength} objects that {@code minCount} or more baskets hold, or
   * nothing if there are more than {@code maxItemsets} of them.
   */
  public static Optional<Itemsets> mine(
      Baskets baskets, int minCount, int maxLength, int maxItemsets) {
    Miner miner = new Miner(baskets.size(), minCount, maxLength, maxItemsets);
    boolean complete = miner.extend(Itemsets.EMPTY, 1, miner.frequentPart(baskets));
    return complete ? Optional.of(miner.found) : Optional.empty();
  }

  /** The baskets without their rare objects. The most frequent object becomes item 0. */
  private Projection frequentPart(Baskets baskets) {
    int[] counts = baskets.objectCounts();
    int[] frequent = IntStream.range(0, counts.length).filter(o -> counts[o] >= minCount).toArray();
    IntArrays.stableSort(frequent, (a, b) -> Integer.compare(counts[b], counts[a]));
    int[] itemOf = new int[counts.length];
    for (int item = 0; item < frequent.length; item++) {
      itemOf[frequent[item]] = item;
    }
    Projection all =
        new Projection(
            frequent, Arrays.stream(frequent).map(o -> counts[o]).toArray(), baskets.size());
    for (int visit = 0; visit < baskets.size(); visit++) {
      int[] row = baskets.objectsOf(visit);
      int length = 0;
      for (int object : row) {
        if (counts[object] >= minCount) {
          row[length++] = itemOf[object];
        }
      }
      Arrays.sort(row, 0, length);
      all.add(row, length, 1);
    }
    return all;
  }

  /** Adds the itemsets that extend {@code parent}. Returns false on reaching the limit. */
  private boolean extend(int parent, int length, Projection baskets) {
    int[][] rows = baskets.rowsByItem();
    for (int item = 0; item < baskets.itemCount(); item++) {
      if (found.size() == maxItemsets) {
        return false;
      }
      int itemset = found.add(parent, baskets.object(item), baskets.count(item));
      if (length < maxLength
          && rows[item].length > 0
          && !extend(itemset, length + 1, baskets.onto(item, rows[item], minCount))) {
        return false;
      }
    }
    return true;
  }
}
