package io.nearhand.engine.model;

import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.LongArrayList;

/** A sequence of requests in primitive columns. Objects and visits are dense numbers. */
public final class Requests {
  /** The visit of a request that belongs to none. */
  public static final int NO_VISIT = -1;

  private final IntArrayList objects = new IntArrayList();
  private final IntArrayList visits = new IntArrayList();
  private final LongArrayList times = new LongArrayList();

  public void add(int object, int visit, long epochMillis) {
    objects.add(object);
    visits.add(visit);
    times.add(epochMillis);
  }

  public int length() {
    return objects.size();
  }

  public int object(int index) {
    return objects.getInt(index);
  }

  public int visit(int index) {
    return visits.getInt(index);
  }

  public long epochMillis(int index) {
    return times.getLong(index);
  }
}
