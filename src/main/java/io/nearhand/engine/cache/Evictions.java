package io.nearhand.engine.cache;

import io.nearhand.engine.model.Registry;
import java.util.function.Supplier;

/** The eviction policies by name. A new policy is one class and one line here. */
public final class Evictions {
  public static final Registry<Supplier<Eviction>> LIVE =
      new Registry<Supplier<Eviction>>("eviction policy")
          .with("fifo", Fifo::new, "The oldest arrival leaves")
          .with("lru", Lru::new, "The least recently used object leaves")
          .with(
              "lfu",
              Frequency::whileCached,
              "The object with the fewest requests since it arrived leaves")
          .with("pop", Frequency::ever, "The object with the fewest requests ever leaves");

  private Evictions() {}
}
