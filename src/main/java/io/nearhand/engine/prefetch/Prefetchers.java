package io.nearhand.engine.prefetch;

import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.Registry;
import java.util.List;
import java.util.function.Function;

/** The prefetchers by name. Each is made from a plan's rules. */
public final class Prefetchers {
  public static final Registry<Function<List<Rule>, Prefetcher>> ALL =
      new Registry<Function<List<Rule>, Prefetcher>>("prefetcher")
          .with("none", rules -> Prefetcher.NONE, "Fetches only what is asked for")
          .with(
              "association",
              Association::new,
              "On a miss, fetches what the rules expect the visit to ask for");

  private Prefetchers() {}
}
