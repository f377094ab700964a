package io.nearhand.engine.model;

import java.math.BigDecimal;
import java.util.List;

/**
 * How long a request takes in the model. A hit takes a fixed time. A miss takes that, the origin's
 * latency for its object, and the time to transfer what was missing. Nothing queues.
 */
public record Latency(double hitMillis, double originMillis, double originMegabits) {
  public static final Parameter<BigDecimal> HIT_MILLIS =
      Parameter.decimal("hitMillis", "5", "0", "60000", "The milliseconds that a hit takes.");
  public static final Parameter<BigDecimal> ORIGIN_MILLIS =
      Parameter.decimal(
          "originMillis",
          "35",
          "0",
          "60000",
          "The milliseconds that a miss adds, for an object without a latency of its own.");
  public static final Parameter<BigDecimal> ORIGIN_MEGABITS =
      Parameter.decimal(
          "originMegabits", "100", "0.001", "1000000", "The megabits a second from the origin.");
  public static final List<Parameter<?>> PARAMETERS =
      List.of(HIT_MILLIS, ORIGIN_MILLIS, ORIGIN_MEGABITS);

  public static Latency of(Settings settings) {
    return new Latency(
        settings.get(HIT_MILLIS).doubleValue(),
        settings.get(ORIGIN_MILLIS).doubleValue(),
        settings.get(ORIGIN_MEGABITS).doubleValue());
  }

  public double missMillis(Catalogue catalogue, int object, long missingBytes) {
    return hitMillis + catalogue.latencyMillis(object, originMillis) + transferMillis(missingBytes);
  }

  public double transferMillis(long bytes) {
    return bytes * (0.008 / originMegabits);
  }
}
