package io.nearhand.engine.prefetch;

import it.unimi.dsi.fastutil.doubles.DoubleArrays;
import it.unimi.dsi.fastutil.ints.IntArrays;
import it.unimi.dsi.fastutil.longs.LongArrays;

/**
 * SAAP's equation 4: A ← αF + (1 - α)A at every request, where F counts an object among the last
 * {@code window} requests. F is constant between its changes, so A is brought up to date only then.
 */
final class AssociationFactors {
  private final int[] recent;
  private final double keep;
  private int[] counts = {};
  private double[] factors = {};
  private long[] asOf = {};
  private long requests;

  AssociationFactors(int window) {
    recent = new int[window];
    keep = 1 - 2.0 / (1 + window);
  }

  void requested(int object) {
    int slot = (int) (requests % recent.length);
    if (requests >= recent.length) {
      change(recent[slot], -1);
    }
    recent[slot] = object;
    change(object, 1);
    requests++;
  }

  double of(int object) {
    return object >= counts.length
        ? 0
        : counts[object]
            + (factors[object] - counts[object])
                * StrictMath.pow(keep, (double) (requests - asOf[object]));
  }

  private void change(int object, int by) {
    counts = IntArrays.grow(counts, object + 1);
    factors = DoubleArrays.ensureCapacity(factors, counts.length);
    asOf = LongArrays.ensureCapacity(asOf, counts.length);
    factors[object] = of(object);
    asOf[object] = requests;
    counts[object] += by;
  }
}
