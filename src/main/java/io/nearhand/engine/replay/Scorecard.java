package io.nearhand.engine.replay;

import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.model.Block;
import io.nearhand.engine.model.Catalogue;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Everything that a replay measures about one cache. */
final class Scorecard implements Meter {
  private final Catalogue catalogue;
  private final Totals totals = new Totals();
  private final Waits waits;
  private final Groups priorities;
  private final Groups apps;

  Scorecard(Catalogue catalogue, Waits waits) {
    this.catalogue = catalogue;
    this.waits = waits;
    priorities = new Groups(catalogue::priority);
    apps = new Groups(catalogue::app);
  }

  @Override
  public void add(Block block, long[] missing) {
    totals.add(block, missing);
    waits.add(block, missing);
    if (catalogue.hasPriorities()) {
      priorities.add(block, missing);
    }
    if (catalogue.apps().size() > 1) {
      apps.add(block, missing);
    }
  }

  Outcome ofCeiling() {
    return outcome("unlimited", "none", null, new Ledger(), Map.of());
  }

  Outcome of(Replay.Trial trial, SimulatedNode node) {
    return outcome(
        trial.eviction(), trial.prefetch(), trial.capacityBytes(), node.ledger(), node.figures());
  }

  private Outcome outcome(
      String eviction,
      String prefetch,
      @Nullable Long capacity,
      Ledger ledger,
      Map<String, Double> figures) {
    Tally tally = totals.tally();
    return new Outcome(
        eviction,
        prefetch,
        capacity,
        tally.requests(),
        tally.hits(),
        tally.hitRatio(),
        tally.byteHitRatio(),
        tally.requestedBytes(),
        tally.originBytes() + ledger.bytes() - ledger.joinedBytes(),
        ledger.bytes(),
        ledger.wastedBytes(),
        ledger.counts(),
        waits.meanMillis(),
        waits.visits(),
        priorities.parts(String::valueOf),
        apps.parts(catalogue.apps()::name),
        figures,
        eviction.equals(Evictions.BELADY)
            ? "belady knows the future. It is a true bound only for equal sizes, with no TTL and no"
                + " prefetch."
            : null);
  }
}
