package io.nearhand.engine.prefetch;

import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Settings;
import java.math.BigDecimal;

/**
 * The steering of SAAP's Algorithm 1. Degradation is the relative fall of the last interval's hit
 * ratio from the best since the last change. Up to δ the rule set stays; up to 2δ its neighbour
 * takes over; above that, new sets are mined.
 *
 * @param set the rule set in use, by rising support
 * @param direction where the next step goes: 1 or -1
 * @param best the best hit ratio since the last change; -1 before the first interval
 * @param beforeStep the hit ratio that caused the last change if that was a step, and otherwise -1
 */
public record Tuner(int set, int direction, double best, double beforeStep) {
  public static final Parameter<BigDecimal> DEGRADATION =
      Parameter.decimal(
          "degradation", "0.05", "0", "1", "δ: the relative fall of the hit ratio that is borne.");
  public static final Parameter<Integer> INTERVAL =
      Parameter.whole(
          "tuningRequests",
          100,
          1,
          1_000_000_000,
          "The requests, at least, over which each hit ratio is taken.");

  /** What to do after an interval. */
  public enum Action {
    STAY,
    STEP,
    MINE
  }

  /** At the middle of so many new sets. */
  public static Tuner start(int sets) {
    return new Tuner(Math.max(0, sets - 1) / 2, -1, -1, -1);
  }

  public double degradation(double hitRatio) {
    return hitRatio >= best ? 0 : (best - hitRatio) / best;
  }

  public Action judge(double hitRatio, Settings settings) {
    double limit = settings.get(DEGRADATION).doubleValue();
    return degradation(hitRatio) <= limit
        ? Action.STAY
        : degradation(hitRatio) <= 2 * limit ? Action.STEP : Action.MINE;
  }

  /** With the old sets, where mining found no new ones. */
  public Tuner afresh() {
    return new Tuner(set, direction, -1, -1);
  }

  public Tuner stay(double hitRatio) {
    return new Tuner(set, direction, Math.max(best, hitRatio), beforeStep);
  }

  /**
   * To the neighbouring set. It turns round at either end, and if nothing since the last step has
   * beaten what caused it.
   */
  public Tuner step(double hitRatio, int sets) {
    int way = best < beforeStep ? -direction : direction;
    way = set + way < 0 || set + way >= sets ? -way : way;
    return new Tuner(Math.max(0, Math.min(sets - 1, set + way)), way, -1, hitRatio);
  }
}
