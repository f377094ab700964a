package io.nearhand.engine.workload;

import java.util.Arrays;
import java.util.Random;

/** Draws ranks from 0, where rank k is drawn in proportion to (k + 1)^-exponent. */
public final class Zipf {
  private final double[] cumulative;

  public Zipf(int ranks, double exponent) {
    cumulative = new double[ranks];
    double sum = 0;
    for (int rank = 0; rank < ranks; rank++) {
      sum += StrictMath.pow(rank + 1, -exponent);
      cumulative[rank] = sum;
    }
  }

  public int next(Random random) {
    int found =
        Arrays.binarySearch(cumulative, random.nextDouble() * cumulative[cumulative.length - 1]);
    return found < 0 ? -found - 1 : found;
  }
}
