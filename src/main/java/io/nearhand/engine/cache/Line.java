package io.nearhand.engine.cache;

import it.unimi.dsi.fastutil.ints.IntArrays;

/** Objects in a line, newest to oldest: a doubly linked list in one int array. */
final class Line {
  /** What lies beyond either end of the line. */
  static final int NONE = -1;

  // An object's two links are neighbours in memory. The first pair joins both ends of the line.
  private int[] links = {NONE, NONE};

  int oldest() {
    return newer(NONE);
  }

  int newer(int object) {
    return links[2 * object + 2];
  }

  void addNewest(int object) {
    if (2 * object + 4 > links.length) {
      links = IntArrays.grow(links, 2 * object + 4);
    }
    int newest = links[1];
    links[2 * object + 2] = NONE;
    links[2 * object + 3] = newest;
    links[2 * newest + 2] = object;
    links[1] = object;
  }

  void remove(int object) {
    int newer = links[2 * object + 2];
    int older = links[2 * object + 3];
    links[2 * older + 2] = newer;
    links[2 * newer + 3] = older;
  }

  int removeOldest() {
    int oldest = oldest();
    remove(oldest);
    return oldest;
  }
}
