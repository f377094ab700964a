package io.nearhand.engine.mining;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.model.Recorder;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.Requests;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class MinerTest {
  private static final int OBJECTS = 7;

  /** Baskets from bit sets of objects. */
  private static Baskets baskets(int... masks) {
    Recorder recorder = new Recorder();
    IntStream.range(0, Integer.SIZE)
        .forEach(object -> recorder.describe(CatalogueEntry.of("o" + object, 1)));
    for (int visit = 0; visit < masks.length; visit++) {
      for (int object = 0; object < Integer.SIZE; object++) {
        if ((masks[visit] >> object & 1) == 1) {
          recorder.add(new Request("o" + object, null, "v" + visit, null, null, null));
        }
      }
    }
    Requests requests = recorder.finish();
    return Baskets.of(requests, requests.length());
  }

  private static long count(int[] masks, int set) {
    return Arrays.stream(masks).filter(mask -> (mask & set) == set).count();
  }

  @Property(seed = "1", tries = 200)
  void findsTheRulesThatBruteForceFinds(@ForAll long seed) {
    Random random = new Random(seed);
    int[] masks = random.ints(1 + random.nextInt(30), 1, 1 << OBJECTS).toArray();
    int minCount = 1 + random.nextInt(4);
    int maxLength = 1 + random.nextInt(OBJECTS);
    int percent = 5 * random.nextInt(21);
    int[] frequent =
        IntStream.range(1, 1 << OBJECTS)
            .filter(set -> Integer.bitCount(set) <= maxLength && count(masks, set) >= minCount)
            .toArray();
    List<String> expected = new ArrayList<>();
    for (int set : frequent) {
      for (int object = 0; object < OBJECTS; object++) {
        int rest = set & ~(1 << object);
        if (rest != set && rest != 0 && 100 * count(masks, set) >= percent * count(masks, rest)) {
          expected.add(rest + ">" + object + "x" + count(masks, set));
        }
      }
    }

    Itemsets itemsets = Miner.mine(baskets(masks), minCount, maxLength, 1000).orElseThrow();
    List<String> found = new ArrayList<>();
    itemsets.rules(
        Fraction.parse(percent + "%"),
        Fraction.ZERO,
        rule ->
            found.add(
                rule.antecedent().intStream().map(object -> 1 << object).sum()
                    + ">"
                    + rule.consequent()
                    + "x"
                    + rule.count()));

    assertThat(itemsets.size()).isEqualTo(frequent.length);
    assertThat(found).containsExactlyInAnyOrderElementsOf(expected);
  }

  @Test
  void shortensRulesWhenEqualBasketsWouldGiveMillions() {
    int thirtyObjects = (1 << 30) - 1;
    BoundedRules mined =
        BoundedRules.mine(
            baskets(thirtyObjects, thirtyObjects),
            new BoundedRules.Thresholds(
                Fraction.parse("0.5"), Fraction.ZERO, Fraction.ZERO, Miner.MAX_LENGTH),
            1000);
    assertThat(mined.tightened()).isTrue();
    assertThat(mined.maxLength()).isEqualTo(2);
    assertThat(mined.rules()).hasSize(30 * 29);
  }
}
