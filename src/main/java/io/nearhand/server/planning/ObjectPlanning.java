package io.nearhand.server.planning;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Eviction;
import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.cache.Ranking;
import io.nearhand.engine.cache.Ranking.Kept;
import io.nearhand.engine.forecast.Forecast;
import io.nearhand.engine.mining.Baskets;
import io.nearhand.engine.mining.BoundedRules;
import io.nearhand.engine.mining.Mining;
import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.prefetch.Prefetchers;
import io.nearhand.engine.replay.ObjectBacktest;
import io.nearhand.engine.replay.Slice;
import io.nearhand.protocol.ForecastParts;
import io.nearhand.protocol.Part;
import io.nearhand.server.site.Policy;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The part of a plan run that ranks objects and mines rules. */
final class ObjectPlanning {

  private final Window window;
  private final Policy policy;
  private final int learned;
  private final int visits;
  private final BoundedRules mined;
  private final Ranking ranking;
  private final Ranking pastRanking;
  private final List<Rule> pastRules;
  private final Eviction.Factory eviction;

  /** Learns twice: from everything for the plan, and without the held-out end for the backtest. */
  ObjectPlanning(Window window, Policy policy) {
    this.window = window;
    this.policy = policy;
    Requests requests = window.requests();
    learned = requests.length() - (int) policy.fraction(Policy.HELD_OUT).floorOf(requests.length());
    pastRules =
        Mining.forPlan(
            Mining.mine(Baskets.of(requests, learned), policy.settings()).rules(),
            policy.settings());
    pastRanking = new Ranking(requests, learned);
    Baskets baskets = Baskets.of(requests, requests.length());
    visits = baskets.size();
    mined = Mining.mine(baskets, policy.settings());
    ranking = new Ranking(requests, requests.length());
    eviction = eviction(policy, requests);
  }

  private ObjectPlanning(ObjectPlanning other, Policy policy) {
    this.policy = policy;
    window = other.window;
    learned = other.learned;
    visits = other.visits;
    mined = other.mined;
    ranking = other.ranking;
    pastRanking = other.pastRanking;
    pastRules = other.pastRules;
    eviction = eviction(policy, window.requests());
  }

  /** The same under another policy. It mines again only if that would give other rules. */
  ObjectPlanning under(Policy other) {
    List<Parameter<?>> learning =
        Parameter.union(List.of(Mining.PARAMETERS, List.of(Policy.HELD_OUT)));
    return other.settings().values(learning).equals(policy.settings().values(learning))
        ? new ObjectPlanning(this, other)
        : new ObjectPlanning(window, other);
  }

  /** A policy that lacks its input refuses here, and not on the nodes. */
  private static Eviction.Factory eviction(Policy policy, Requests requests) {
    Eviction.Factory eviction = Evictions.LIVE.get(policy.get(Policy.EVICTION)).factory();
    if (requests.length() > 0) {
      Cache.of(eviction, 0, requests.catalogue(), policy.settings());
    }
    return eviction;
  }

  Ranking ranking() {
    return ranking;
  }

  int visits() {
    return visits;
  }

  /** Every rule that passes the thresholds. */
  BoundedRules mined() {
    return mined;
  }

  double requestedBytes() {
    return IntStream.range(0, window.requests().length())
        .mapToDouble(window.requests().cursor()::size)
        .sum();
  }

  long totalBytes() {
    return window.requests().catalogue().totalBytes();
  }

  Part.Objects objects(long room) {
    return new Part.Objects(
        top(ranking, room).stream()
            .map(kept -> window.entry(kept.object(), kept.pinned()))
            .toList());
  }

  /** What a forecast learns from the whole window, if the policy uses one. */
  Part.@Nullable Forecast forecast() {
    if (!policy.usesForecast()) {
      return null;
    }
    Requests requests = window.requests();
    Forecast model = new Forecast(requests.catalogue(), policy.settings());
    requests.forEachBlock(
        0,
        requests.length(),
        block -> {
          for (int i = 0; i < block.length(); i++) {
            model.observe(block.object(i), block.visit(i));
          }
        });
    return ForecastParts.write(
        model.save(policy.get(Policy.MAX_PLAN_CONTEXTS)), object -> window.entry(object, false));
  }

  /** The mined rules that a plan carries. */
  List<Rule> planRules() {
    return Mining.forPlan(mined.rules(), policy.settings());
  }

  Part.Rules part(List<Rule> rules) {
    return new Part.Rules(
        rules.stream()
            .map(
                rule ->
                    new Part.Association(
                        rule.antecedentNames(window.objects()),
                        window.objects().name(rule.consequent()),
                        rule.support(),
                        rule.confidence(),
                        rule.lift()))
            .toList(),
        rules.stream()
            .map(Rule::consequent)
            .distinct()
            .map(object -> window.entry(object, false))
            .toList());
  }

  List<Slice> backtest(long room) {
    if (learned == window.requests().length()) {
      return List.of();
    }
    return new ObjectBacktest(window.requests(), learned, policy.settings())
        .score(
            room,
            eviction,
            top(pastRanking, room),
            Prefetchers.ALL.get(policy.get(Policy.PREFETCH)).factory(),
            pastRules,
            policy.get(Policy.PREFETCH_BUDGET).doubleValue());
  }

  private List<Kept> top(Ranking of, long room) {
    return of.top(room, policy.fraction(Policy.PINNED_SHARE).floorOf(room));
  }
}
