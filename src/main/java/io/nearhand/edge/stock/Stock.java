package io.nearhand.edge.stock;

import static java.util.Objects.requireNonNull;

import io.nearhand.edge.plan.Directions;
import io.nearhand.edge.plan.Origins;
import io.nearhand.edge.plan.Wanted;
import io.nearhand.edge.store.Label;
import io.nearhand.edge.store.Store;
import io.nearhand.edge.store.Stored;
import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Position;
import io.nearhand.protocol.Manifest;
import io.vertx.core.MultiMap;
import java.time.Clock;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the store to what the engine decides, and the engine to what is really in the store. */
public final class Stock {
  /** What a stock needs of those who fetch for it. */
  public interface Supply {
    /** Room is set aside for this. The call must not come back into the stock at once. */
    void prefetch(Wanted wanted);

    /** What is on its way for this key is not to be stored. */
    void cancel(String storeKey);

    /** The keys for which something is on its way. */
    List<String> underWay();
  }

  private final Store store;
  private final Clock clock;
  private final long heapBytes;
  private final Speculation speculation = new Speculation();
  private final Set<String> pins = new HashSet<>();
  private final Decisions.Hands hands;
  private @Nullable Supply supply;
  private Directions directions;
  private Decisions decisions;
  private long weightAtStart;

  /**
   * It takes no notice of the store until it is told to {@link #follow} something.
   *
   * @param heapBytes what labels may take of the heap. Past that, the least used copies go
   */
  public Stock(Store store, Clock clock, long heapBytes) {
    this.store = store;
    this.clock = clock;
    this.heapBytes = heapBytes;
    hands =
        new Decisions.Hands() {
          @Override
          public void evict(String storeKey) {
            discard(storeKey);
          }

          @Override
          public void prefetch(Wanted wanted) {
            requireNonNull(supply).prefetch(wanted);
          }
        };
    directions =
        Directions.alone(Origins.of(List.of()), 0, new Manifest.Algorithm("lru", Map.of()));
    decisions = new Decisions(directions, hands, speculation, clock);
    store.onLoss(this::settle);
  }

  public void suppliedBy(Supply next) {
    supply = next;
  }

  public Directions directions() {
    return directions;
  }

  public Speculation speculation() {
    return speculation;
  }

  /** What the eviction policy says of itself. */
  public Map<String, Double> figures() {
    return decisions.figures();
  }

  /**
   * Changes over at once, or throws and changes nothing. All that is wanted stays pinned until it
   * has been {@link #filled}.
   */
  public void follow(Directions next) {
    if (next.origins().roots().isEmpty()) {
      throw new BadInputException(
          "the site has no origin; give it one, or start the node with --origin");
    }
    Decisions fresh = new Decisions(next, hands, speculation, clock);
    if (!next.origins().roots().equals(directions.origins().roots()) && supply != null) {
      supply.underWay().forEach(supply::cancel);
    }
    directions = next.learned();
    store.setOrigin(next.origins().roots().get(0));
    pins.forEach(decisions::unpin);
    pins.clear();
    next.wanted().forEach(wanted -> pins.add(wanted.storeKey()));
    if (decisions.goOnWith(fresh)) {
      pins.forEach(decisions::pin);
    } else {
      changeTo(fresh);
    }
    remove(key -> !next.origins().allows(key));
  }

  /** Hands what the plan does not pin over to eviction, the least valuable first. */
  public void filled() {
    List<Wanted> wanted = directions.wanted();
    for (int i = wanted.size() - 1; i >= 0; i--) {
      if (!wanted.get(i).pinned() && pins.remove(wanted.get(i).storeKey())) {
        decisions.unpin(wanted.get(i).storeKey());
      }
    }
  }

  /** The variant that a request selects, fresh or not. */
  public @Nullable Stored find(String storeKey, MultiMap request) {
    for (Stored copy : store.variants(storeKey)) {
      if (copy.label().matches(request)) {
        return copy;
      }
    }
    return null;
  }

  /** Whether all of it is in the store. */
  public boolean isResident(Wanted wanted) {
    return IntStream.rangeClosed(Math.min(1, wanted.version()), wanted.version())
        .allMatch(layer -> store.has(Wanted.layerKey(wanted.key(), layer)));
  }

  /** Whether it is in the store, or has room set aside. */
  public boolean hasRoomFor(String storeKey) {
    return decisions.holds(storeKey);
  }

  /**
   * Sets room aside for a body that is on its way. Whatever comes of it, {@link #settle} follows.
   */
  public boolean reserve(Label label, long size) {
    long total = size;
    for (Stored other : store.variants(label.key())) {
      total += other.label().variant().equals(label.variant()) ? 0 : other.size();
    }
    return total <= directions.capacityBytes() && makeRoomOnHeap() && hold(label, total);
  }

  /** Tells the engine what the store has of a key by now. */
  public void settle(String storeKey) {
    List<Stored> variants = store.variants(storeKey);
    if (variants.isEmpty()) {
      speculation.left(storeKey);
      decisions.release(storeKey);
    } else {
      hold(variants.get(0).label(), Store.size(variants));
    }
  }

  /** Notes a request. The {@code admission} runs at the moment when a replay would admit a miss. */
  public void requested(String storeKey, Asker asker, boolean hit, long size, Runnable admission) {
    speculation.requested(storeKey, hit);
    decisions.requested(storeKey, asker, hit, size, admission);
  }

  public void moved(String visit, Position position) {
    decisions.moved(visit, position);
  }

  /** Numbers are never given back, so now and then the keys are numbered anew. */
  public void tidy() {
    if (decisions.weight() > weightAtStart + heapBytes / 3) {
      changeTo(decisions.renumbered());
    }
  }

  /** Removes a URL's variants and layers. */
  public void remove(String key) {
    int layers = directions.directory().layersOf(key).size();
    IntStream.rangeClosed(0, layers)
        .mapToObj(layer -> Wanted.layerKey(key, layer))
        .forEach(this::drop);
  }

  /** The same for every key that passes a test. */
  public void remove(Predicate<String> keys) {
    Stream.concat(storeKeys(), supply == null ? Stream.empty() : supply.underWay().stream())
        .filter(each -> keys.test(Wanted.ofStoreKey(each).key()))
        .toList()
        .forEach(this::drop);
  }

  private void changeTo(Decisions next) {
    decisions = next;
    Map<Boolean, List<String>> byPin =
        storeKeys().collect(Collectors.partitioningBy(pins::contains));
    for (boolean pinned : List.of(true, false)) {
      requireNonNull(byPin.get(pinned)).stream().filter(store::has).forEach(this::settle);
    }
    weightAtStart = next.weight();
  }

  private boolean hold(Label label, long size) {
    boolean held = decisions.hold(label, size, pins.contains(label.key()));
    if (!held) {
      drop(label.key());
    }
    return held;
  }

  private boolean makeRoomOnHeap() {
    if (store.weight() > heapBytes) {
      storeKeys()
          .filter(key -> !pins.contains(key))
          .limit(store.all().size() / 20 + 1)
          .toList()
          .forEach(this::drop);
    }
    return store.weight() <= heapBytes;
  }

  private Stream<String> storeKeys() {
    return store.all().stream().map(variants -> variants.get(0).label().key());
  }

  private void drop(String storeKey) {
    discard(storeKey);
    if (decisions.holds(storeKey)) {
      decisions.release(storeKey);
    }
  }

  private void discard(String storeKey) {
    store.remove(storeKey);
    speculation.left(storeKey);
    if (supply != null) {
      supply.cancel(storeKey);
    }
  }
}
