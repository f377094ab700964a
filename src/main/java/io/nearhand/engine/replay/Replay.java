package io.nearhand.engine.replay;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Eviction;
import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.mining.Baskets;
import io.nearhand.engine.mining.Mining;
import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Latency;
import io.nearhand.engine.model.NextUses;
import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Recorder;
import io.nearhand.engine.model.Registry;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.model.Settings;
import io.nearhand.engine.prefetch.Prefetcher;
import io.nearhand.engine.prefetch.Prefetchers;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.DoubleConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Plays one sequence of requests through many caches. They share nothing that changes, so the
 * results are the same on any number of threads.
 */
public final class Replay {
  /** Everything that {@code settings} may hold. */
  public static final List<Parameter<?>> PARAMETERS =
      Stream.of(
              Evictions.LIVE.parameters(),
              Prefetchers.ALL.parameters(),
              Mining.PARAMETERS,
              Latency.PARAMETERS)
          .flatMap(List::stream)
          .distinct()
          .toList();

  /** The eviction policies, for their names and descriptions. */
  public static final Registry<?> EVICTIONS =
      Evictions.inReplay(() -> new NextUses(new Recorder().finish()));

  /** One cache to try. */
  public record Trial(String eviction, String prefetch, long capacityBytes) {}

  /** The trials in order, plain LRU at each of their capacities, and a cache without limit. */
  public record Comparison(List<Outcome> results, List<Outcome> baselines, Outcome ceiling) {}

  private final Requests requests;
  private final Catalogue catalogue;
  private final int warmUp;
  private final double prefetchBudget;
  private final Settings settings;
  private final Registry<Eviction.Factory> evictions;
  private final Waits.@Nullable Graph graph;
  private @Nullable NextUses future;
  private @Nullable List<Rule> rules;

  /**
   * The first {@code warmUp} requests fill the caches and teach the prefetchers, and are not
   * scored.
   */
  public Replay(Requests requests, int warmUp, double prefetchBudget, Settings settings) {
    this.requests = requests;
    this.catalogue = requests.catalogue();
    this.warmUp = warmUp;
    this.prefetchBudget = prefetchBudget;
    this.settings = settings;
    this.evictions = Evictions.inReplay(this::future);
    this.graph = catalogue.dependencies().isEmpty() ? null : new Waits.Graph(requests, warmUp);
  }

  /**
   * Runs the trials, their baselines and the ceiling. {@code progress} hears the share that is
   * done.
   */
  public Comparison compare(List<Trial> trials, int threads, DoubleConsumer progress) {
    // A policy that lacks its input says so before any time is spent.
    trials.stream().map(Trial::eviction).distinct().forEach(name -> cache(name, 0));
    trials.stream().map(Trial::prefetch).distinct().forEach(this::prefetcher);
    List<Trial> baselines =
        trials.stream()
            .map(trial -> new Trial("lru", "none", trial.capacityBytes()))
            .distinct()
            .toList();
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    try {
      Map<Trial, CompletableFuture<Outcome>> runs = new LinkedHashMap<>();
      Stream.concat(trials.stream(), baselines.stream())
          .distinct()
          .forEach(trial -> runs.put(trial, CompletableFuture.supplyAsync(() -> run(trial), pool)));
      CompletableFuture<Outcome> ceiling =
          CompletableFuture.supplyAsync(
              () -> score("unlimited", "none", null, Evictions.unlimited(catalogue)), pool);
      Map<Trial, Outcome> outcomes = new HashMap<>();
      runs.forEach(
          (trial, run) -> {
            outcomes.put(trial, run.join());
            progress.accept((double) outcomes.size() / runs.size());
          });
      return new Comparison(
          trials.stream().map(outcomes::get).toList(),
          baselines.stream().map(outcomes::get).toList(),
          ceiling.join());
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof BadInputException refusal ? refusal : e;
    } finally {
      pool.shutdownNow();
    }
  }

  /** Runs one trial on this thread. */
  public Outcome run(Trial trial) {
    return score(
        trial.eviction(),
        trial.prefetch(),
        trial.capacityBytes(),
        cache(trial.eviction(), trial.capacityBytes()));
  }

  private Outcome score(String eviction, String prefetch, @Nullable Long capacity, Cache cache) {
    SimulatedNode node = new SimulatedNode(cache, requests);
    node.play(0, warmUp);
    node.prefetchWith(prefetcher(prefetch), prefetchBudget);
    Waits waits = new Waits(requests, Latency.of(settings), graph);
    Groups priorities = new Groups(catalogue::priority);
    Groups apps = new Groups(catalogue::app);
    List<Meter> meters = new ArrayList<>(List.of(waits));
    if (catalogue.hasPriorities()) {
      meters.add(priorities);
    }
    if (catalogue.apps().size() > 1) {
      meters.add(apps);
    }
    Tally tally = node.play(warmUp, requests.length(), meters);
    return new Outcome(
        eviction,
        prefetch,
        capacity,
        tally.requests(),
        tally.hits(),
        tally.hitRatio(),
        tally.byteHitRatio(),
        tally.requestedBytes(),
        tally.originBytes(),
        tally.prefetchedBytes(),
        node.wastedBytes(),
        waits.meanMillis(),
        waits.visits(),
        priorities.parts(String::valueOf),
        apps.parts(catalogue.apps()::name),
        cache.figures(),
        eviction.equals(Evictions.BELADY)
            ? "belady knows the future. It is a true bound only for equal sizes, with no TTL and no"
                + " prefetch."
            : null);
  }

  private Cache cache(String eviction, long capacityBytes) {
    return Cache.of(evictions.get(eviction).factory(), capacityBytes, catalogue, settings);
  }

  private Prefetcher prefetcher(String name) {
    return Prefetchers.ALL.get(name).factory().create(this::rules, catalogue, settings);
  }

  private synchronized NextUses future() {
    if (future == null) {
      future = new NextUses(requests);
    }
    return future;
  }

  private synchronized List<Rule> rules() {
    if (rules == null) {
      if (requests.length() > 0 && (warmUp == 0 || requests.visits() == 0)) {
        throw new BadInputException(
            warmUp == 0
                ? "rules are learned from the warm-up, and there is none; add one, as in --warm-up"
                    + " 50%"
                : "rules need visits, and no request has one; name that column with --column"
                    + " visit=NAME");
      }
      rules = Mining.forPlan(Mining.mine(Baskets.of(requests, warmUp), settings), settings);
    }
    return rules;
  }
}
