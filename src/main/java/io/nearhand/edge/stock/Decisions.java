package io.nearhand.edge.stock;

import io.nearhand.edge.plan.Directions;
import io.nearhand.edge.plan.Wanted;
import io.nearhand.edge.store.Claim;
import io.nearhand.edge.store.Label;
import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Judge;
import io.nearhand.engine.forecast.Forecast;
import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Position;
import io.nearhand.engine.model.Settings;
import io.nearhand.engine.prefetch.Prefetcher;
import io.nearhand.protocol.ForecastParts;
import io.nearhand.protocol.Part;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The engine at work on a node: the same cache and prefetcher as in a replay, by key. */
final class Decisions implements Prefetcher.Host {
  /** What a model carries over of each table when the keys are numbered anew. */
  private static final int CARRIED = 2000;

  /** Who carries the decisions out. */
  interface Hands {
    void evict(String storeKey);

    void prefetch(Wanted wanted);
  }

  private final Numbering numbers;
  private final Catalogue catalogue;
  private final Cache cache;
  private final Hands hands;
  private final Speculation speculation;
  private final Clock clock;
  private Directions directions;
  private Algorithms algorithms;
  private Prefetcher prefetcher = Prefetcher.NONE;
  private double budgetBytes;
  private int replaced = Catalogue.NONE;

  /** It throws {@link BadInputException} if the directions cannot be followed. */
  Decisions(Directions given, Hands hands, Speculation speculation, Clock clock) {
    this.hands = hands;
    this.speculation = speculation;
    this.clock = clock;
    directions = given.learned();
    algorithms = new Algorithms(given);
    numbers = new Numbering(given.directory());
    catalogue = numbers.catalogue;
    cache =
        Cache.sharingLayers(
            algorithms.eviction,
            given.capacityBytes(),
            catalogue,
            algorithms.settings,
            this::removed);
    if (given.forecast() != null && algorithms.usesForecast) {
      forecast().restore(ForecastParts.read(given.forecast(), this::number));
    }
    prefetcher = algorithms.prefetcher.create(this);
  }

  /**
   * Goes on under new directions if they leave the cache as it is, so that the eviction policy
   * keeps what it has learned.
   */
  boolean goOnWith(Decisions next) {
    Directions other = next.directions;
    boolean same =
        other.capacityBytes() == directions.capacityBytes()
            && other.origins().roots().equals(directions.origins().roots())
            && other.eviction().equals(directions.eviction())
            && !next.algorithms.usesForecast
            && !algorithms.usesForecast
            && described(other).equals(described(directions));
    if (same) {
      directions = other;
      algorithms = next.algorithms;
      other.directory().all().forEach((key, known) -> learnSize(key, known.size()));
      prefetcher = algorithms.prefetcher.create(this);
    }
    return same;
  }

  /** An empty successor that has forgotten the keys which this one has merely seen pass. */
  Decisions renumbered() {
    Decisions next = new Decisions(directions, hands, speculation, clock);
    if (algorithms.usesForecast) {
      next.forecast()
          .restore(forecast().save(CARRIED).renumbered(object -> next.take(this, object)));
    }
    next.budgetBytes = budgetBytes;
    return next;
  }

  long weight() {
    return numbers.weight();
  }

  boolean fits(String storeKey) {
    return numbers.fits(storeKey);
  }

  boolean holds(String storeKey) {
    return fits(storeKey) && cache.contains(numbers.object(storeKey));
  }

  /** Makes room for all of a key's variants. If it returns false, the key is not held. */
  boolean hold(Label label, long size, boolean pinned) {
    if (!fits(label.key())) {
      return false;
    }
    int object = numbers.object(label.key());
    boolean whole = catalogue.layers(object) == 0;
    boolean described = whole && algorithms.weighsClaims;
    if (cache.contains(object) && !described && (!whole || catalogue.size(object) == size)) {
      return !pinned || pin(label.key());
    }
    if (described) {
      catalogue.add(describe(label, size));
    } else if (whole) {
      catalogue.resize(object, size);
    }
    replaced = object;
    if (whole) {
      cache.remove(object);
    }
    boolean held =
        pinned
            ? cache.pin(object, catalogue.size(object), clock.millis())
            : cache.admit(object, catalogue.size(object), clock.millis());
    replaced = Catalogue.NONE;
    return held;
  }

  /** Pins a key if it is held. */
  boolean pin(String storeKey) {
    if (!holds(storeKey)) {
      return false;
    }
    replaced = numbers.object(storeKey);
    boolean pinned = cache.pin(replaced, catalogue.size(replaced), clock.millis());
    replaced = Catalogue.NONE;
    return pinned;
  }

  void unpin(String storeKey) {
    if (holds(storeKey)) {
      cache.unpin(numbers.object(storeKey), clock.millis());
    }
  }

  /** Takes back a key's room. It is not prefetched again until it has been stored once more. */
  void release(String storeKey) {
    if (fits(storeKey)) {
      int object = numbers.object(storeKey);
      cache.remove(object);
      if (catalogue.layers(object) == 0) {
        catalogue.resize(object, Catalogue.UNKNOWN);
      }
    }
  }

  /** As in a replay: the look-up, then the {@code admission} of a miss, and then the prefetcher. */
  void requested(String storeKey, Asker asker, boolean hit, long size, Runnable admission) {
    if (!fits(storeKey)) {
      admission.run();
      return;
    }
    int object = numbers.object(storeKey);
    int visit = numbers.visit(asker.visit());
    long now = clock.millis();
    if (asker.position() != null) {
      prefetcher.located(visit, asker.position().point(), now);
    }
    cache.lookUp(object, visit, catalogue.layers(object) == 0 ? 0 : catalogue.size(object), now);
    admission.run();
    budgetBytes += algorithms.budgetShare * size;
    prefetcher.requested(object, visit, hit, now);
  }

  void moved(String visit, Position position) {
    prefetcher.moved(numbers.visit(visit), position.point(), clock.millis());
  }

  Map<String, Double> figures() {
    return cache.figures();
  }

  @Override
  public Catalogue catalogue() {
    return catalogue;
  }

  @Override
  public Settings settings() {
    return algorithms.settings;
  }

  /** A prefetcher goes by their order, and needs none of their counts. */
  @Override
  public List<Rule> rules() {
    return directions.rules().stream()
        .map(
            rule ->
                new Rule(
                    IntArrayList.toList(rule.antecedent().stream().mapToInt(this::number)),
                    number(rule.consequent()),
                    1,
                    1,
                    1,
                    1))
        .toList();
  }

  @Override
  public Forecast forecast() {
    return cache.forecast();
  }

  /** What cannot be fetched counts as being there, so that no guess is spent on it. */
  @Override
  public boolean has(int object) {
    return catalogue.size(object) == Catalogue.UNKNOWN
        || cache.peek(object, 0, clock.millis()) == Cache.HIT
        || !directions.origins().allows(catalogue.names().name(object));
  }

  @Override
  public double budgetBytes() {
    return budgetBytes;
  }

  @Override
  public double inTimeShare() {
    return speculation.inTimeShare();
  }

  @Override
  public boolean fetch(int object, Judge judge) {
    if (has(object)) {
      return false;
    }
    long size = catalogue.size(object);
    long now = clock.millis();
    long lacking = cache.peek(object, size, now);
    replaced = object;
    boolean fetched =
        budgetBytes > 0
            && lacking <= budgetBytes
            && cache.makeRoom(object, size, now, judge)
            && cache.admit(object, size, now);
    replaced = Catalogue.NONE;
    if (fetched) {
      budgetBytes -= lacking;
      speculation.started(numbers.wanted(object).storeKey());
      hands.prefetch(numbers.wanted(object));
    }
    return fetched;
  }

  private void removed(int object) {
    if (object != replaced) {
      hands.evict(numbers.wanted(object).storeKey());
    }
  }

  private CatalogueEntry describe(Label label, long size) {
    Claim claim = label.claim();
    CatalogueEntry entry =
        CatalogueEntry.of(label.key(), size)
            .withTtl(Duration.ofMillis(Math.max(0, label.goodMillis(clock.millis()))))
            .withFetch(Duration.ofNanos((long) (1e6 * label.originMillis())), List.of());
    return claim == null ? entry : entry.withApp(claim.app(), claim.priority());
  }

  private void learnSize(String key, @Nullable Long size) {
    if (size != null && fits(key) && !holds(key)) {
      catalogue.resize(numbers.object(key), size);
    }
  }

  /** The number here of another's object. Those that were never stored all become one. */
  private int take(Decisions other, int object) {
    long size = other.catalogue.size(object);
    String storeKey = other.numbers.wanted(object).storeKey();
    if (size == Catalogue.UNKNOWN) {
      return 0;
    }
    learnSize(Wanted.ofStoreKey(storeKey).key(), size);
    return numbers.object(storeKey);
  }

  private int number(String object) {
    return numbers.object(directions.directory().keyOf(object));
  }

  private int number(Part.Entry entry) {
    int whole = number(entry.object());
    return entry.version() == null
        ? whole
        : catalogue.version(whole, Math.min(catalogue.layers(whole), entry.version()));
  }

  private static List<Part.Description> described(Directions of) {
    return of.directory().all().values().stream()
        .filter(
            each ->
                each.position() != null
                    || each.layers() != null
                    || each.priority() != null
                    || each.app() != null)
        .toList();
  }
}
