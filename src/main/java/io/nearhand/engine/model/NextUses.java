package io.nearhand.engine.model;

import java.util.Arrays;

/** For each request, when its object is asked for next. Only a replay can know. */
public final class NextUses {
  /** The index of a request that never comes. */
  public static final int NEVER = Integer.MAX_VALUE;

  private final LongColumn backwards = new LongColumn();
  private final int[] first;

  public NextUses(Requests requests) {
    first = new int[requests.catalogue().count()];
    Arrays.fill(first, NEVER);
    for (int index = requests.length() - 1; index >= 0; index--) {
      int object = requests.object(index);
      backwards.add(first[object]);
      first[object] = index;
    }
  }

  /** The index of the next request for the same object. */
  public int after(int index) {
    return (int) backwards.get(backwards.length() - 1 - index);
  }

  /** By object, the index of its first request. */
  public int[] firstUses() {
    return first.clone();
  }
}
