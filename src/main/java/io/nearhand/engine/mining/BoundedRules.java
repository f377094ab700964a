package io.nearhand.engine.mining;

import io.nearhand.engine.model.Fraction;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Rules for a job that nobody watches. Where the thresholds asked for would give too many, it
 * raises the support, and failing that shortens the itemsets, until they fit.
 *
 * @param rules best first
 * @param minCount the fewest visits that a rule needed in the end
 * @param maxLength the longest itemset that was allowed in the end
 * @param tightened whether those two differ from what was asked for
 */
public record BoundedRules(List<Rule> rules, int minCount, int maxLength, boolean tightened) {

  /** The thresholds that a rule must reach. */
  public record Thresholds(Fraction support, Fraction confidence, Fraction lift, int maxLength) {}

  /** Mines at most {@code limit} itemsets, and at most as many rules. */
  public static BoundedRules mine(Baskets baskets, Thresholds asked, int limit) {
    int askedCount = Miner.minCount(asked.support(), baskets.size());
    int highestCount = Arrays.stream(baskets.objectCounts()).max().orElse(0);
    int minCount = askedCount;
    int maxLength = asked.maxLength();
    while (maxLength > 1) {
      Optional<List<Rule>> rules =
          Miner.mine(baskets, minCount, maxLength, limit)
              .flatMap(found -> rulesOf(found, asked, limit));
      if (rules.isPresent()) {
        boolean tightened = minCount != askedCount || maxLength != asked.maxLength();
        if (tightened && rules.get().isEmpty() && maxLength > 2) {
          // The support jumped over a block of baskets that are alike. Shorter rules keep them.
          minCount = askedCount;
          maxLength = shorter(maxLength);
          continue;
        }
        return new BoundedRules(rules.get(), minCount, maxLength, tightened);
      }
      if (minCount < highestCount) {
        minCount = (int) Math.min(highestCount, minCount + (minCount + 1L) / 2);
      } else {
        minCount = askedCount;
        maxLength = shorter(maxLength);
      }
    }
    return new BoundedRules(List.of(), minCount, maxLength, true);
  }

  private static int shorter(int length) {
    return Math.min(4, length - 1);
  }

  private static Optional<List<Rule>> rulesOf(Itemsets itemsets, Thresholds asked, int limit) {
    List<Rule> rules = new ArrayList<>();
    long count =
        itemsets.rules(
            asked.confidence(),
            asked.lift(),
            rule -> {
              if (rules.size() < limit) {
                rules.add(rule);
              }
            });
    if (count > limit) {
      return Optional.empty();
    }
    rules.sort(Rule.BEST_FIRST);
    return Optional.of(rules);
  }
}
