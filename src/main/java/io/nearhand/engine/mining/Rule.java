package io.nearhand.engine.mining;

import io.nearhand.engine.model.Names;
import it.unimi.dsi.fastutil.ints.IntList;
import java.util.Comparator;
import java.util.List;

/**
 * Visits that ask for all of the antecedent tend to ask for the consequent too.
 *
 * @param count the visits that hold both sides
 * @param visits all the visits that were mined
 */
public record Rule(
    IntList antecedent,
    int consequent,
    int count,
    int antecedentCount,
    int consequentCount,
    int visits) {

  /** Most confident first, then most frequent, then simplest. */
  public static final Comparator<Rule> BEST_FIRST =
      Comparator.comparingDouble(Rule::confidence)
          .thenComparingInt(Rule::count)
          .reversed()
          .thenComparingInt(rule -> rule.antecedent.size())
          .thenComparing(Rule::antecedent)
          .thenComparingInt(Rule::consequent);

  public double support() {
    return (double) count / visits;
  }

  public double confidence() {
    return (double) count / antecedentCount;
  }

  public double lift() {
    return (double) count * visits / ((double) antecedentCount * consequentCount);
  }

  /**
   * Whether the lift is at least 1, so that the antecedent does not speak against the consequent.
   */
  public boolean isPositive() {
    return (long) count * visits >= (long) antecedentCount * consequentCount;
  }

  /** The antecedent's objects by name, in alphabetical order. */
  public List<String> antecedentNames(Names objects) {
    return antecedent.intStream().mapToObj(objects::name).sorted().toList();
  }
}
