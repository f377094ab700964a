package io.nearhand.engine.cache;

import it.unimi.dsi.fastutil.ints.IntArrays;

/** Objects in a line, newest to oldest: a doubly linked list in one int array. */
final class Line {
  /** What lies beyond either end of the line. */
  static final int NONE = -1;

  /** By object, its newer and its older neighbour, side by side in memory. */
  private static final class Links {
    int[] pairs;

    Links(int objects) {
      pairs = new int[2 * objects];
    }
  }

  private final Links links;
  private int oldest = NONE;
  private int newest = NONE;

  Line(Holdings cache) {
    this(new Links(cache.catalogue().count()));
  }

  private Line(Links links) {
    this.links = links;
  }

  /** Another line in the same memory. No object may be in both at once. */
  Line sibling() {
    return new Line(links);
  }

  boolean isEmpty() {
    return oldest == NONE;
  }

  int oldest() {
    return oldest;
  }

  int newer(int object) {
    return links.pairs[2 * object];
  }

  void addNewest(int object) {
    if (2 * object >= links.pairs.length - 1) {
      links.pairs = IntArrays.grow(links.pairs, 2 * object + 2);
    }
    int[] pairs = links.pairs;
    pairs[2 * object] = NONE;
    pairs[2 * object + 1] = newest;
    if (newest == NONE) {
      oldest = object;
    } else {
      pairs[2 * newest] = object;
    }
    newest = object;
  }

  void remove(int object) {
    int[] pairs = links.pairs;
    int newer = pairs[2 * object];
    int older = pairs[2 * object + 1];
    if (older == NONE) {
      oldest = newer;
    } else {
      pairs[2 * older] = newer;
    }
    if (newer == NONE) {
      newest = older;
    } else {
      pairs[2 * newer + 1] = older;
    }
  }

  int removeOldest() {
    int object = oldest;
    remove(object);
    return object;
  }
}
