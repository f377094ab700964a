package io.nearhand.engine.cache;

import java.util.Arrays;

/**
 * A hand moves from old objects to new ones. It clears the mark that a hit has left, and evicts the
 * first object without one. Nothing ever changes place (Zhang et al., "SIEVE is Simpler than LRU").
 */
final class Sieve implements Eviction {
  private final Line line;
  private boolean[] marked;
  private int hand = Line.NONE;

  Sieve(Holdings cache) {
    line = new Line(cache);
    marked = new boolean[cache.catalogue().count()];
  }

  @Override
  public void hit(int object, long now) {
    marked[object] = true;
  }

  @Override
  public void admitted(int object, long size, long now) {
    if (object >= marked.length) {
      marked = Arrays.copyOf(marked, 2 * object + 1);
    }
    marked[object] = false;
    line.addNewest(object);
  }

  @Override
  public int evict(int incoming, long size, long now) {
    while (true) {
      int object = hand == Line.NONE ? line.oldest() : hand;
      hand = line.newer(object);
      if (!marked[object]) {
        line.remove(object);
        return object;
      }
      marked[object] = false;
    }
  }

  @Override
  public void spared(int object, long size, long now) {
    line.addOlderThan(object, hand);
    hand = object;
  }

  @Override
  public void removed(int object) {
    if (hand == object) {
      hand = line.newer(object);
    }
    line.remove(object);
  }
}
