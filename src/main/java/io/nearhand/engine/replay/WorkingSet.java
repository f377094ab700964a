package io.nearhand.engine.replay;

import io.nearhand.engine.model.Catalogue;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.math3.analysis.solvers.BrentSolver;

/**
 * The working-set approximation of LRU and Layered LRU for independent requests: equations 7 to 10
 * of Bari, de Veciana and Kesidis. A layer is held if it was needed within the characteristic time,
 * which is counted in requests and is as long as it takes to fill the cache.
 */
public final class WorkingSet {
  /** How requests arrive. */
  public enum Arrivals {
    /** One in each time slot: equations 7 and 8. */
    DISCRETE,
    /** As a Poisson process of rate 1: equations 9 and 10. */
    POISSON
  }

  private static final double LOG_SHORTEST = -60;
  private static final double LOG_LONGEST = 700;

  private final Arrivals arrivals;
  private final double[] shares;
  private final double[] sizes;
  private final double[]
      decays; // A unit goes unneeded for a span s with probability exp(-decay × s).

  /**
   * @param shares by version, its share of the requests
   * @param layered whether versions share their layers; otherwise each is a file of its own
   */
  public WorkingSet(Catalogue catalogue, double[] shares, boolean layered, Arrivals arrivals) {
    this.arrivals = arrivals;
    this.shares = shares;
    sizes = new double[shares.length];
    decays = new double[shares.length];
    for (int version = 0; version < shares.length; version++) {
      int below = layered ? catalogue.below(version) : Catalogue.NONE;
      sizes[version] =
          (double)
              (catalogue.size(version) - (below == Catalogue.NONE ? 0 : catalogue.size(below)));
      for (int unit = version;
          unit != Catalogue.NONE;
          unit = layered ? catalogue.below(unit) : Catalogue.NONE) {
        decays[unit] += shares[version];
      }
    }
    if (arrivals == Arrivals.DISCRETE) {
      Arrays.setAll(decays, unit -> -Math.log1p(-Math.min(decays[unit], Math.nextDown(1.0))));
    }
  }

  /** The characteristic time of a capacity; infinite if everything that is requested fits. */
  public double timeAt(long capacityBytes) {
    return solve(this::bytesAt, (double) capacityBytes);
  }

  /** The least capacity that reaches a hit ratio. */
  public long capacityFor(double hitRatio) {
    return (long) Math.ceil(bytesAt(solve(this::hitRatioAt, hitRatio)));
  }

  /** The hit ratio of one version at a characteristic time. */
  public double hitRatioAt(double time, int version) {
    return decays[version] == 0 ? 0 : -Math.expm1(-decays[version] * (time - start()));
  }

  /** The hit ratio of all requests at a characteristic time. */
  public double hitRatioAt(double time) {
    return Math.min(1, weighted(shares, time));
  }

  private double bytesAt(double time) {
    return weighted(sizes, time);
  }

  private double weighted(double[] weights, double time) {
    double sum = 0;
    for (int unit = 0; unit < weights.length; unit++) {
      sum += weights[unit] * hitRatioAt(time, unit);
    }
    return sum;
  }

  /** Equation 7 counts from the slot after the request. */
  private double start() {
    return arrivals == Arrivals.DISCRETE ? 1 : 0;
  }

  /** Searches the logarithm of the time, in which the curves are smooth steps. */
  private double solve(DoubleUnaryOperator rising, double target) {
    DoubleUnaryOperator gap = log -> rising.applyAsDouble(start() + Math.exp(log)) - target;
    if (gap.applyAsDouble(LOG_SHORTEST) >= 0) {
      return start();
    }
    if (gap.applyAsDouble(LOG_LONGEST) <= 0) {
      return Double.POSITIVE_INFINITY;
    }
    return start()
        + Math.exp(
            new BrentSolver(1e-10).solve(1000, gap::applyAsDouble, LOG_SHORTEST, LOG_LONGEST, 10));
  }
}
