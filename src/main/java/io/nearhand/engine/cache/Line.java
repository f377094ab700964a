package io.nearhand.engine.cache;

/** Objects in a line, newest to oldest: a doubly linked list in the cache's own rows. */
final class Line {
  /** What lies beyond either end of the line. */
  static final int NONE = -1;

  private final Holdings cache;
  private int oldest = NONE;
  private int newest = NONE;

  /** A policy may have several lines, as long as no object is in two at once. */
  Line(Holdings cache) {
    this.cache = cache;
  }

  boolean isEmpty() {
    return oldest == NONE;
  }

  int oldest() {
    return oldest;
  }

  int newer(int object) {
    return cache.link(object, Holdings.NEWER);
  }

  void addNewest(int object) {
    cache.setLink(object, Holdings.NEWER, NONE);
    cache.setLink(object, Holdings.OLDER, newest);
    if (newest == NONE) {
      oldest = object;
    } else {
      cache.setLink(newest, Holdings.NEWER, object);
    }
    newest = object;
  }

  void remove(int object) {
    int newer = newer(object);
    int older = cache.link(object, Holdings.OLDER);
    if (older == NONE) {
      oldest = newer;
    } else {
      cache.setLink(older, Holdings.NEWER, newer);
    }
    if (newer == NONE) {
      newest = older;
    } else {
      cache.setLink(newer, Holdings.OLDER, older);
    }
  }

  int removeOldest() {
    int object = oldest;
    remove(object);
    return object;
  }
}
