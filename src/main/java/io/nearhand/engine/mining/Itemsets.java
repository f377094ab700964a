package io.nearhand.engine.mining;

import io.nearhand.engine.model.Fraction;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntList;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.util.function.Consumer;

/** Frequent itemsets as a prefix tree: each is its parent plus one object. */
public final class Itemsets {
  static final int EMPTY = -1;

  private final int visits;
  private final IntArrayList parents = new IntArrayList();
  private final IntArrayList objects = new IntArrayList();
  private final IntArrayList counts = new IntArrayList();

  Itemsets(int visits) {
    this.visits = visits;
  }

  int add(int parent, int object, int count) {
    parents.add(parent);
    objects.add(object);
    counts.add(count);
    return counts.size() - 1;
  }

  /** Adds an itemset, and all that came after it and extend it, once more with an object. */
  void repeatWith(int itemset, int object) {
    int offset = size() - itemset;
    add(itemset, object, counts.getInt(itemset));
    for (int below = itemset + 1; below < itemset + offset; below++) {
      add(parents.getInt(below) + offset, objects.getInt(below), counts.getInt(below));
    }
  }

  /** Appends itemsets that were found apart, none of which extends one of these. */
  void addAll(Itemsets others) {
    int offset = size();
    objects.addAll(others.objects);
    counts.addAll(others.counts);
    for (int itemset = 0; itemset < others.size(); itemset++) {
      int parent = others.parents.getInt(itemset);
      parents.add(parent == EMPTY ? EMPTY : parent + offset);
    }
  }

  public int size() {
    return counts.size();
  }

  /** Hands over every rule with one consequent that reaches both thresholds, and counts them. */
  public long rules(Fraction minConfidence, Fraction minLift, Consumer<Rule> sink) {
    Long2IntOpenHashMap children = new Long2IntOpenHashMap(size());
    for (int itemset = 0; itemset < size(); itemset++) {
      children.put(key(parents.getInt(itemset), objects.getInt(itemset)), itemset);
    }
    long rules = 0;
    IntArrayList path = new IntArrayList();
    for (int itemset = 0; itemset < size(); itemset++) {
      path.clear();
      for (int step = itemset; step != EMPTY; step = parents.getInt(step)) {
        path.add(step);
      }
      int count = counts.getInt(itemset);
      for (int left = 0; left < path.size() && path.size() > 1; left++) {
        int consequent = objects.getInt(path.getInt(left));
        int antecedent = parents.getInt(path.getInt(left));
        for (int below = left - 1; below >= 0; below--) {
          antecedent = children.get(key(antecedent, objects.getInt(path.getInt(below))));
        }
        int antecedentCount = counts.getInt(antecedent);
        if (!minConfidence.isMetBy(count, antecedentCount)) {
          continue;
        }
        int consequentCount = counts.getInt(children.get(key(EMPTY, consequent)));
        if (minLift.isMetBy((long) count * visits, (long) antecedentCount * consequentCount)) {
          rules++;
          sink.accept(
              new Rule(
                  objectsOf(antecedent),
                  consequent,
                  count,
                  antecedentCount,
                  consequentCount,
                  visits));
        }
      }
    }
    return rules;
  }

  private IntList objectsOf(int itemset) {
    IntList members = new IntArrayList();
    for (int step = itemset; step != EMPTY; step = parents.getInt(step)) {
      members.add(objects.getInt(step));
    }
    return members;
  }

  private static long key(int parent, int object) {
    return ((long) parent << 32) | object;
  }
}
