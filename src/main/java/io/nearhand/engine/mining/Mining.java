package io.nearhand.engine.mining;

import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Settings;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntList;
import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The settings by which rules are mined for a prefetcher, in a plan run and in a replay alike. */
public final class Mining {
  /** The most itemsets, and the most rules, that are kept in memory. */
  public static final int LIMIT = 1_000_000;

  public static final Parameter<BigDecimal> MIN_SUPPORT =
      Parameter.decimal(
          "minSupport",
          "0.01",
          "0.000001",
          "1",
          "The share of visits that must hold all of a rule's objects.");
  public static final Parameter<BigDecimal> MIN_CONFIDENCE =
      Parameter.decimal(
          "minConfidence",
          "0.5",
          "0",
          "1",
          "How often a rule must hold where its antecedent does.");
  public static final Parameter<BigDecimal> MIN_LIFT =
      Parameter.decimal(
          "minLift",
          "0",
          "0",
          "1000000",
          "The least lift. Plans carry only rules with a lift of 1 or more anyway.");
  public static final Parameter<Integer> MAX_LENGTH =
      Parameter.whole(
          "maxLength",
          Miner.MAX_LENGTH,
          2,
          Miner.MAX_LENGTH,
          "The most objects in a rule, both sides together.");
  public static final Parameter<Integer> MAX_PLAN_RULES =
      Parameter.whole(
          "maxPlanRules",
          10_000,
          0,
          200_000,
          "The most rules in a plan. The most confident go first.");
  public static final List<Parameter<?>> PARAMETERS =
      List.of(MIN_SUPPORT, MIN_CONFIDENCE, MIN_LIFT, MAX_LENGTH, MAX_PLAN_RULES);

  private Mining() {}

  public static BoundedRules mine(Baskets baskets, Settings settings) {
    return BoundedRules.mine(
        baskets,
        new BoundedRules.Thresholds(
            new Fraction(settings.get(MIN_SUPPORT)),
            new Fraction(settings.get(MIN_CONFIDENCE)),
            new Fraction(settings.get(MIN_LIFT)),
            settings.get(MAX_LENGTH)),
        LIMIT);
  }

  /**
   * The best rules that a prefetcher needs: those that do not speak against their consequent, and
   * add something.
   */
  public static List<Rule> forPlan(List<Rule> bestFirst, Settings settings) {
    List<Rule> positive = bestFirst.stream().filter(Rule::isPositive).toList();
    Set<IntList> known = positive.stream().map(rule -> key(rule, -1)).collect(Collectors.toSet());
    return positive.stream()
        .filter(rule -> !isCovered(rule, known))
        .limit(settings.get(MAX_PLAN_RULES))
        .toList();
  }

  /**
   * A rule fires on a miss of any object of its antecedent. If it still stands without one of them,
   * and also without another, then one of those two shorter rules fires whenever it does.
   */
  private static boolean isCovered(Rule rule, Set<IntList> known) {
    return IntStream.range(0, rule.antecedent().size())
            .filter(left -> known.contains(key(rule, left)))
            .limit(2)
            .count()
        == 2;
  }

  private static IntList key(Rule rule, int leftOut) {
    IntList key = new IntArrayList(rule.antecedent());
    if (leftOut >= 0) {
      key.removeInt(leftOut);
    }
    key.add(rule.consequent());
    return key;
  }
}
