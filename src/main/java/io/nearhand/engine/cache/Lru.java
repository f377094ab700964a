package io.nearhand.engine.cache;

/** Least recently used: a queue in which a hit sends the object to the back. */
class Lru extends Fifo {
  Lru(Holdings cache) {
    super(cache);
  }

  @Override
  public void hit(int object, long now) {
    removed(object);
    admitted(object, 0, now);
  }
}
