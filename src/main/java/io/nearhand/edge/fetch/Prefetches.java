package io.nearhand.edge.fetch;

import io.nearhand.edge.plan.Wanted;
import io.nearhand.edge.stock.Stock;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Carries out the prefetcher's choices, a few at a time and in their order. */
public final class Prefetches implements Stock.Supply {
  private static final int AT_ONCE = 8;

  private final Fetches fetches;
  private final Loader loader;
  private final Set<Wanted> waiting = new LinkedHashSet<>();
  private int running;

  public Prefetches(Fetches fetches) {
    this.fetches = fetches;
    loader = new Loader(fetches);
  }

  @Override
  public void prefetch(Wanted wanted) {
    waiting.add(wanted);
    fetches.vertx.runOnContext(unused -> next());
  }

  @Override
  public void cancel(String storeKey) {
    waiting.remove(Wanted.ofStoreKey(storeKey));
    fetches.cancel(storeKey);
  }

  @Override
  public List<String> underWay() {
    return fetches.keys();
  }

  public boolean isIdle() {
    return running == 0 && waiting.isEmpty();
  }

  private void next() {
    while (running < AT_ONCE && !waiting.isEmpty()) {
      Wanted wanted = waiting.iterator().next();
      waiting.remove(wanted);
      running++;
      loader.load(wanted, Order.Cause.PREFETCH).onSuccess(loaded -> ended(wanted, loaded));
    }
  }

  private void ended(Wanted wanted, Loader.Loaded loaded) {
    running--;
    fetches
        .stock
        .speculation()
        .prefetched(wanted.storeKey(), loaded.bytes(), loaded.problem() == null);
    if (loaded.problem() != null && wanted.version() > 0) {
      fetches.stock.settle(wanted.storeKey());
    }
    fetches.vertx.runOnContext(unused -> next());
  }
}
