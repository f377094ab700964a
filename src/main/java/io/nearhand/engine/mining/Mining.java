package io.nearhand.engine.mining;

import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Settings;
import java.math.BigDecimal;
import java.util.List;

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

  /** The rules that a prefetcher gets. */
  public static List<Rule> forPlan(BoundedRules mined, Settings settings) {
    return mined.rules().stream()
        .filter(Rule::isPositive)
        .limit(settings.get(MAX_PLAN_RULES))
        .toList();
  }
}
