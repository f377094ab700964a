package io.nearhand.engine.prefetch;

import io.nearhand.engine.model.Registry;

/** The prefetchers by name. A new one is one class and one line here. */
public final class Prefetchers {
  public static final Registry<Prefetcher.Factory> ALL =
      new Registry<Prefetcher.Factory>("prefetcher")
          .with(
              "none",
              (rules, catalogue, settings) -> Prefetcher.NONE,
              "Fetches only what is asked for")
          .with(
              "association",
              (rules, catalogue, settings) -> new Association(rules.get()),
              "On a miss, fetches what the rules expect the visit to ask for");

  private Prefetchers() {}
}
