package io.nearhand.engine.tiles;

import io.nearhand.engine.model.Registry;

/** The tile planners by name. */
public final class TilePlanners {
  /** The planners that work from past views, and so can make a plan. */
  public static final Registry<TilePlanner> LIVE =
      new Registry<TilePlanner>("tile planner")
          .with(
              "fov-history",
              new FovHistory(),
              "The same number of most viewed tiles for every segment")
          .with(
              "cave-local",
              Cave::local,
              "Equal room for each video, shared between its segments by CAVE")
          .with("cave", Cave::global, "CAVE: more room where many viewers look in many directions");

  /**
   * The bound: the best tiles for the very viewers who are scored. It must be given their views.
   */
  public static final TilePlanner HINDSIGHT = new MostViewed();

  /** The planners that a backtest can score. */
  public static final Registry<TilePlanner> ALL =
      LIVE.with(
          "hindsight", HINDSIGHT, "The bound: the best tiles for the scored viewers themselves");

  private TilePlanners() {}
}
