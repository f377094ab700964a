package io.nearhand.engine.prefetch;

import io.nearhand.engine.mining.Baskets;
import io.nearhand.engine.mining.Itemsets;
import io.nearhand.engine.mining.Miner;
import io.nearhand.engine.mining.Mining;
import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Settings;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.moment.Kurtosis;

/**
 * The mining of SAAP's Algorithm 1: rule sets over the range of supports in which rules stay few
 * and telling.
 */
public final class RuleSets {
  public static final Parameter<Integer> VISITS =
      Parameter.whole(
          "tuningVisits", 100, 2, 100_000, "The latest visits that new rule sets are mined from.");
  public static final Parameter<BigDecimal> CONFIDENCE =
      Parameter.decimal(
          "tuningConfidence", "0.1", "0", "1", "γ: the least confidence in those sets.");
  public static final Parameter<Integer> SETS =
      Parameter.whole("ruleSets", 4, 1, 50, "N: how many rule sets there are to step between.");
  public static final Parameter<Integer> STEPS =
      Parameter.whole(
          "supportSteps",
          10,
          2,
          100,
          "D: how many supports are tried, from the highest of an object down to the mean.");
  public static final Parameter<BigDecimal> MAX_RATIO =
      Parameter.decimal(
          "maxRuleRatio", "10", "0", "1000", "η: the most rules for each frequent itemset.");
  public static final Parameter<BigDecimal> MAX_JUMP =
      Parameter.decimal(
          "maxKurtosisJump",
          "50",
          "0",
          "1000000",
          "θ: the most that the kurtosis of lift may change from one support to the next.");

  private static final int MAX_ITEMSETS = 20_000;
  private static final int MIN_RULES_FOR_KURTOSIS = 4;

  private RuleSets() {}

  /** The least count of visits for each set, rising; none if no support passes with any rule. */
  public static List<Integer> minCounts(Baskets visits, Settings settings) {
    IntSummaryStatistics counts =
        IntStream.of(visits.objectCounts()).filter(count -> count > 0).summaryStatistics();
    int steps = settings.get(STEPS);
    int lowest = 0;
    int highest = 0;
    double kurtosis = Double.NaN;
    for (int step = 0; step < steps && counts.getCount() > 0; step++) {
      int minCount =
          (int)
              Math.ceil(
                  counts.getMax()
                      - (counts.getMax() - counts.getAverage()) * step / (steps - 1)
                      - 1e-9);
      Optional<Itemsets> itemsets = Miner.mine(visits, minCount, Miner.MAX_LENGTH, MAX_ITEMSETS);
      if (itemsets.isEmpty()) {
        break;
      }
      List<Rule> rules = rulesOf(itemsets.get(), settings);
      double next = kurtosis(rules);
      if (rules.size() > settings.get(MAX_RATIO).doubleValue() * itemsets.get().size()
          || Math.abs(next - kurtosis) > settings.get(MAX_JUMP).doubleValue()) {
        break;
      }
      if (!rules.isEmpty()) {
        lowest = minCount;
        highest = Math.max(highest, minCount);
      }
      kurtosis = next;
    }
    int sets = settings.get(SETS);
    List<Integer> minCounts = new ArrayList<>();
    for (int set = 0; set < sets && lowest > 0; set++) {
      minCounts.add(lowest + (highest - lowest) * set / Math.max(1, sets - 1));
    }
    return minCounts.stream().distinct().toList();
  }

  /** The set of one of those counts, as a prefetcher gets it. */
  public static List<Rule> mine(Baskets visits, int minCount, Settings settings) {
    return Mining.forPlan(
        Miner.mine(visits, minCount, Miner.MAX_LENGTH, MAX_ITEMSETS)
            .map(itemsets -> rulesOf(itemsets, settings))
            .orElse(List.of()),
        settings);
  }

  private static List<Rule> rulesOf(Itemsets itemsets, Settings settings) {
    List<Rule> rules = new ArrayList<>();
    itemsets.rules(
        new Fraction(settings.get(CONFIDENCE)), new Fraction(BigDecimal.ONE), rules::add);
    rules.sort(Rule.BEST_FIRST);
    return rules;
  }

  /** NaN, which passes every test, for too few rules or equal lifts. */
  private static double kurtosis(List<Rule> rules) {
    return rules.size() < MIN_RULES_FOR_KURTOSIS
        ? Double.NaN
        : new Kurtosis().evaluate(rules.stream().mapToDouble(Rule::lift).toArray());
  }
}
