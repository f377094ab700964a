package io.nearhand.engine.replay;

import static java.util.Objects.requireNonNull;

import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.cache.Ranking;
import io.nearhand.engine.mining.Baskets;
import io.nearhand.engine.mining.Mining;
import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.model.Settings;
import io.nearhand.engine.prefetch.Prefetchers;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Looks for the best way to run one cache. It learns from the first half of the requests and
 * chooses by the third quarter. The last quarter is left for {@link #score}, so the choice has
 * never seen it.
 */
public final class Search {
  /** With fewer requests, a quarter of them says too little. */
  public static final int MIN_REQUESTS = 1000;

  /** A smaller gain in the hit ratio is not worth a change, or more traffic. */
  private static final double NOTICEABLE = 0.002;

  private static final int FINALISTS = 3;
  private static final List<String> PINNED_SHARES = List.of("0", "0.25", "0.5", "0.9");

  /** One way to run a cache. {@code tuning} has values of {@link Replay#PARAMETERS}. */
  public record Candidate(
      String eviction,
      String prefetch,
      BigDecimal prefetchBudget,
      BigDecimal pinnedShare,
      Map<String, String> tuning) {
    /** As the settings of a site's policy. */
    public Map<String, String> texts() {
      Map<String, String> texts = new LinkedHashMap<>();
      texts.put("eviction", eviction);
      texts.put("prefetch", prefetch);
      if (!prefetch.equals("none")) {
        texts.put("prefetchBudget", prefetchBudget.stripTrailingZeros().toPlainString());
      }
      texts.put("pinnedShare", pinnedShare.toPlainString());
      texts.putAll(new TreeMap<>(tuning));
      return texts;
    }

    /** The same in one line. */
    public String describe() {
      return texts().entrySet().stream()
          .map(each -> each.getKey() + " " + each.getValue())
          .collect(Collectors.joining(", "));
    }

    Candidate withPrefetch(String name, BigDecimal budget) {
      return new Candidate(eviction, name, budget, pinnedShare, tuning);
    }

    Candidate withPinnedShare(BigDecimal share) {
      return new Candidate(eviction, prefetch, prefetchBudget, share, tuning);
    }

    Candidate with(Parameter<?> parameter, BigDecimal value) {
      Map<String, String> changed = new TreeMap<>(tuning);
      changed.put(parameter.name(), value.stripTrailingZeros().toPlainString());
      return new Candidate(eviction, prefetch, prefetchBudget, pinnedShare, changed);
    }
  }

  /**
   * The best, all that were tried with their scores on the third quarter, and whether time cut the
   * search short.
   */
  public record Result(Candidate best, Map<Candidate, Tally> tried, boolean cutShort) {}

  private record Mined(int learned, Map<String, Object> settings) {}

  private final Requests requests;
  private final long capacityBytes;
  private final Map<Integer, Ranking> rankings = new HashMap<>();
  private final Map<Mined, List<Rule>> rules = new HashMap<>();
  private final Map<Candidate, Tally> tried = new LinkedHashMap<>();
  private BooleanSupplier mayGoOn = () -> true;
  private boolean cutShort;

  public Search(Requests requests, long capacityBytes) {
    if (requests.length() < MIN_REQUESTS) {
      throw new BadInputException(
          String.format(
              Locale.ROOT,
              "there is too little history to choose a policy by: %,d requests, and it takes %,d",
              requests.length(),
              MIN_REQUESTS));
    }
    this.requests = requests;
    this.capacityBytes = capacityBytes;
  }

  /**
   * Tries LRU and the forecast in any case; then each eviction, the best one's settings one at a
   * time, and each prefetcher with the best evictions.
   *
   * @param start is tried first, and stays unless another is noticeably better. No candidate
   *     prefetches more than its budget
   * @param mayGoOn is asked before each further candidate
   */
  public Result run(Candidate start, BooleanSupplier mayGoOn) {
    Candidate best =
        better(
            better(null, start),
            new Candidate("lru", "none", start.prefetchBudget(), BigDecimal.ZERO, Map.of()));
    best =
        better(
            best,
            new Candidate(
                "forecast", "forecast", start.prefetchBudget(), BigDecimal.ZERO, start.tuning()));
    this.mayGoOn = mayGoOn;
    List<Candidate> plain =
        Evictions.LIVE.names().stream()
            .map(
                name ->
                    new Candidate(
                        name, "none", start.prefetchBudget(), BigDecimal.ZERO, start.tuning()))
            .toList();
    for (Candidate each : plain) {
      best = better(best, each);
    }
    Candidate tuned = tune(requireNonNull(best)); // Before the rules, which may use up the time.
    best = tuned;
    for (Candidate each :
        plain.stream()
            .filter(tried::containsKey)
            .sorted(Comparator.comparingDouble(each -> -tally(each).hitRatio()))
            .limit(FINALISTS)
            .toList()) {
      for (String prefetch : Prefetchers.ALL.names()) {
        best = better(best, each.withPrefetch(prefetch, each.prefetchBudget()));
      }
    }
    return new Result(
        tuned.equals(best) ? tuned : tune(requireNonNull(best)),
        Collections.unmodifiableMap(tried),
        cutShort);
  }

  /** A candidate, LRU and the bound on the last quarter, after learning from all before it. */
  public Slice score(Candidate candidate, long capacity) {
    return backtest(candidate, capacity, (int) (3L * requests.length() / 4), requests.length());
  }

  private Candidate tune(Candidate from) {
    Candidate best = from;
    for (String share : PINNED_SHARES) {
      best = requireNonNull(better(best, best.withPinnedShare(new BigDecimal(share))));
    }
    List<Parameter<?>> parameters =
        Parameter.union(
            List.of(
                Evictions.LIVE.get(best.eviction()).parameters(),
                Prefetchers.ALL.get(best.prefetch()).parameters(),
                usesRules(best) ? List.of(Mining.MIN_SUPPORT, Mining.MIN_CONFIDENCE) : List.of()));
    for (Parameter<?> parameter : parameters) {
      String now = best.tuning().getOrDefault(parameter.name(), parameter.defaultText());
      for (String factor : List.of("0.5", "2")) {
        BigDecimal value = new BigDecimal(now).multiply(new BigDecimal(factor));
        best = requireNonNull(better(best, best.with(parameter, value)));
      }
    }
    for (int halving = 0; halving < 2 && !best.prefetch().equals("none"); halving++) {
      Candidate thrifty =
          best.withPrefetch(best.prefetch(), best.prefetchBudget().multiply(new BigDecimal("0.5")));
      if (attempt(thrifty)
          && tally(thrifty).hitRatio() > tally(best).hitRatio() - NOTICEABLE
          && tally(thrifty).originBytes() < tally(best).originBytes()) {
        best = thrifty;
      }
    }
    return best;
  }

  private @Nullable Candidate better(@Nullable Candidate best, Candidate other) {
    return attempt(other)
            && (best == null || tally(other).hitRatio() > tally(best).hitRatio() + NOTICEABLE)
        ? other
        : best;
  }

  /** False if time is up, or if the candidate lacks its input or lies outside a setting's range. */
  private boolean attempt(Candidate candidate) {
    if (!tried.containsKey(candidate) && !cutShort) {
      cutShort = !mayGoOn.getAsBoolean();
      try {
        if (!cutShort) {
          tried.put(
              candidate,
              backtest(
                      candidate,
                      capacityBytes,
                      requests.length() / 2,
                      (int) (3L * requests.length() / 4))
                  .plan());
        }
      } catch (BadInputException unfit) {
        return false;
      }
    }
    return tried.containsKey(candidate);
  }

  private Tally tally(Candidate candidate) {
    return requireNonNull(tried.get(candidate));
  }

  private Slice backtest(Candidate candidate, long capacity, int learned, int end) {
    Settings settings = Settings.parse(Replay.PARAMETERS, candidate.tuning());
    List<Rule> mined =
        !usesRules(candidate)
            ? List.of()
            : rules.computeIfAbsent(
                new Mined(learned, settings.values(Mining.PARAMETERS)),
                unused ->
                    Mining.forPlan(
                        Mining.mine(Baskets.of(requests, learned), settings).rules(), settings));
    return Slice.sum(
        new ObjectBacktest(requests, learned, end, settings)
            .score(
                capacity,
                Evictions.LIVE.get(candidate.eviction()).factory(),
                rankings
                    .computeIfAbsent(learned, length -> new Ranking(requests, length))
                    .top(capacity, new Fraction(candidate.pinnedShare()).floorOf(capacity)),
                Prefetchers.ALL.get(candidate.prefetch()).factory(),
                mined,
                candidate.prefetchBudget().doubleValue()));
  }

  private static boolean usesRules(Candidate candidate) {
    return candidate.prefetch().matches("association|saap.*");
  }
}
