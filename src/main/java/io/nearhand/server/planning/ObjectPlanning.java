package io.nearhand.server.planning;

import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.cache.Ranking;
import io.nearhand.engine.cache.Ranking.Kept;
import io.nearhand.engine.mining.Baskets;
import io.nearhand.engine.mining.BoundedRules;
import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.prefetch.Prefetchers;
import io.nearhand.engine.replay.ObjectBacktest;
import io.nearhand.engine.replay.Slice;
import io.nearhand.protocol.Part;
import io.nearhand.server.site.Policy;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The part of a plan run that ranks objects and mines rules. */
final class ObjectPlanning {
  /** The most itemsets, and the most rules, that one run keeps in memory. */
  static final int MINING_LIMIT = 1_000_000;

  private final Window window;
  private final Policy policy;
  private final int learned;
  private final int visits;
  private final BoundedRules mined;
  private final Ranking ranking;
  private final Ranking pastRanking;
  private final List<Rule> pastRules;

  /** Learns twice: from everything for the plan, and without the held-out end for the backtest. */
  ObjectPlanning(Window window, Policy policy) {
    this.window = window;
    this.policy = policy;
    Requests requests = window.requests();
    learned = requests.length() - (int) policy.fraction(Policy.HELD_OUT).floorOf(requests.length());
    pastRules = forPlan(mine(Baskets.of(requests, learned), policy), policy);
    pastRanking = new Ranking(requests, learned, window.sizes());
    Baskets baskets = Baskets.of(requests, requests.length());
    visits = baskets.size();
    mined = mine(baskets, policy);
    ranking = new Ranking(requests, requests.length(), window.sizes());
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
        .mapToDouble(i -> window.sizes()[window.requests().object(i)])
        .sum();
  }

  long totalBytes() {
    return Arrays.stream(window.sizes()).sum();
  }

  Part.Objects objects(long room) {
    return new Part.Objects(
        top(ranking, room).stream()
            .map(kept -> window.entry(kept.object(), kept.pinned()))
            .toList());
  }

  Part.Rules rules() {
    List<Rule> rules = forPlan(mined, policy);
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
    return new ObjectBacktest(window.requests(), learned, window.sizes())
        .score(
            room,
            Evictions.LIVE.get(policy.get(Policy.EVICTION)).factory().get(),
            top(pastRanking, room),
            Prefetchers.ALL.get(policy.get(Policy.PREFETCH)).factory().apply(pastRules),
            policy.get(Policy.PREFETCH_BUDGET).doubleValue());
  }

  private List<Kept> top(Ranking of, long room) {
    return of.top(room, policy.fraction(Policy.PINNED_SHARE).floorOf(room));
  }

  private static BoundedRules mine(Baskets baskets, Policy policy) {
    return BoundedRules.mine(
        baskets,
        new BoundedRules.Thresholds(
            policy.fraction(Policy.MIN_SUPPORT),
            policy.fraction(Policy.MIN_CONFIDENCE),
            policy.fraction(Policy.MIN_LIFT),
            policy.get(Policy.MAX_LENGTH)),
        MINING_LIMIT);
  }

  private static List<Rule> forPlan(BoundedRules mined, Policy policy) {
    return mined.rules().stream()
        .filter(Rule::isPositive)
        .limit(policy.get(Policy.MAX_PLAN_RULES))
        .toList();
  }
}
