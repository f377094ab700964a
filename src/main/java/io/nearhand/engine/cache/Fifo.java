package io.nearhand.engine.cache;

/** First in, first out: hits change nothing. */
class Fifo implements Eviction {
  private final Line line;

  Fifo(Holdings cache) {
    line = new Line(cache);
  }

  @Override
  public void hit(int object, long now) {}

  @Override
  public void admitted(int object, long size, long now) {
    line.addNewest(object);
  }

  @Override
  public int evict(int incoming, long size, long now) {
    return line.removeOldest();
  }

  @Override
  public void spared(int object, long size, long now) {
    line.addOldest(object);
  }

  @Override
  public void removed(int object) {
    line.remove(object);
  }
}
