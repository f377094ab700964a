package io.nearhand.engine.workload;

import io.nearhand.engine.model.BadInputException;
import java.util.Arrays;
import java.util.Random;

/** Draws ranks from 0, where rank k is drawn in proportion to (k + 1)^-exponent. */
public final class Zipf {
  private final double[] cumulative;

  public Zipf(int ranks, double exponent) {
    if (ranks < 1 || !(exponent >= 0 && exponent <= 100)) {
      throw new BadInputException(
          "Zipf's law needs at least one object, and an exponent from 0 to 100");
    }
    cumulative = new double[ranks];
    double sum = 0;
    for (int rank = 0; rank < ranks; rank++) {
      sum += StrictMath.pow(rank + 1, -exponent);
      cumulative[rank] = sum;
    }
  }

  /** The probability of one rank. */
  public double share(int rank) {
    return (cumulative[rank] - (rank == 0 ? 0 : cumulative[rank - 1]))
        / cumulative[cumulative.length - 1];
  }

  public int next(Random random) {
    int found =
        Arrays.binarySearch(cumulative, random.nextDouble() * cumulative[cumulative.length - 1]);
    return found < 0 ? -found - 1 : found;
  }
}
