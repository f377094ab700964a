package io.nearhand.engine.prefetch;

import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.Requests;
import it.unimi.dsi.fastutil.ints.Int2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.ints.Int2ObjectMap;
import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import it.unimi.dsi.fastutil.ints.IntSet;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;

/**
 * The plain rule prefetcher of the SAAP paper. On a miss it fetches the consequent of every rule
 * whose antecedent holds the missed object and lies within the visit so far.
 */
final class Association implements Prefetcher {
  /** Past this many visits, the one that has been quiet longest counts as ended. */
  private static final int MAX_OPEN_VISITS = 10_000;

  private final Int2ObjectMap<List<Rule>> rulesByObject = new Int2ObjectOpenHashMap<>();
  private final Int2ObjectLinkedOpenHashMap<IntSet> openVisits =
      new Int2ObjectLinkedOpenHashMap<>();

  Association(List<Rule> rules) {
    for (Rule rule : rules) {
      for (int object : rule.antecedent().toIntArray()) {
        rulesByObject.computeIfAbsent(object, unused -> new ArrayList<>()).add(rule);
      }
    }
  }

  @Override
  public void requested(int object, int visit, boolean hit, long now, IntConsumer fetch) {
    IntSet seen = objectsOf(visit);
    seen.add(object);
    if (hit) {
      return;
    }
    for (Rule rule : rulesByObject.getOrDefault(object, List.of())) {
      if (seen.containsAll(rule.antecedent())) {
        fetch.accept(rule.consequent());
      }
    }
  }

  private IntSet objectsOf(int visit) {
    IntSet seen = openVisits.getAndMoveToLast(visit);
    if (seen == null) {
      seen = new IntOpenHashSet();
      if (visit != Requests.NO_VISIT) {
        openVisits.put(visit, seen);
      }
      if (openVisits.size() > MAX_OPEN_VISITS) {
        openVisits.removeFirst();
      }
    }
    return seen;
  }
}
