package io.nearhand.engine.mining;

import io.nearhand.engine.model.Requests;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.Arrays;

/** Visits as the miner sees them: each is the set of objects that it asked for. */
public final class Baskets {
  private final int[] starts;
  private final int[] objects;
  private final int objectCount;

  private Baskets(int[] starts, int[] objects, int objectCount) {
    this.starts = starts;
    this.objects = objects;
    this.objectCount = objectCount;
  }

  /** Groups the first {@code length} requests by visit. Requests without a visit are left out. */
  public static Baskets of(Requests requests, int length) {
    Requests.Cursor cursor = requests.cursor();
    long[] pairs = new long[length];
    int count = 0;
    int objectCount = 0;
    for (int i = 0; i < length; i++) {
      if (cursor.visit(i) != Requests.NO_VISIT) {
        int object = requests.catalogue().whole(cursor.object(i));
        pairs[count++] = ((long) cursor.visit(i) << 32) | object;
        objectCount = Math.max(objectCount, object + 1);
      }
    }
    Arrays.sort(pairs, 0, count);
    IntArrayList starts = new IntArrayList();
    IntArrayList objects = new IntArrayList(count);
    for (int i = 0; i < count; i++) {
      if (i == 0 || (pairs[i] >>> 32) != (pairs[i - 1] >>> 32)) {
        starts.add(objects.size());
      }
      if (i == 0 || pairs[i] != pairs[i - 1]) {
        objects.add((int) pairs[i]);
      }
    }
    starts.add(objects.size());
    return new Baskets(starts.toIntArray(), objects.toIntArray(), objectCount);
  }

  /** The number of visits. */
  public int size() {
    return starts.length - 1;
  }

  /** How many visits hold each object. */
  int[] objectCounts() {
    int[] counts = new int[objectCount];
    for (int object : objects) {
      counts[object]++;
    }
    return counts;
  }

  int[] objectsOf(int visit) {
    return Arrays.copyOfRange(objects, starts[visit], starts[visit + 1]);
  }
}
