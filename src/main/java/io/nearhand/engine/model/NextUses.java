package io.nearhand.engine.model;

import java.util.Arrays;
import java.util.function.IntSupplier;

/** For each request, when its object is asked for next. Only a replay can know. */
public final class NextUses {
  /** The index of a request that never comes. */
  public static final int NEVER = Integer.MAX_VALUE;

  private final LongColumn backwards = new LongColumn();
  private final int[] first;

  public NextUses(Requests requests) {
    first = new int[requests.catalogue().count()];
    Arrays.fill(first, NEVER);
    Requests.Cursor cursor = requests.cursor();
    for (int index = requests.length() - 1; index >= 0; index--) {
      int object = cursor.object(index);
      backwards.add(first[object]);
      first[object] = index;
    }
  }

  /** Gives for each request in turn the index of the next one for the same object. */
  public IntSupplier inTurn() {
    LongColumn.Cursor cursor = backwards.cursor();
    int[] left = {backwards.length()};
    return () -> (int) cursor.get(--left[0]);
  }

  /** By object, the index of its first request. */
  public int[] firstUses() {
    return first.clone();
  }
}
