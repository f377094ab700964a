package io.nearhand.engine.replay;

/**
 * What some requests came to.
 *
 * @param prefetchedBytes what was fetched without a request, a plan's fill included
 */
public record Tally(
    long requests, long hits, long requestedBytes, long hitBytes, long prefetchedBytes) {
  public static final Tally NOTHING = new Tally(0, 0, 0, 0, 0);

  public Tally plus(Tally other) {
    return new Tally(
        requests + other.requests,
        hits + other.hits,
        requestedBytes + other.requestedBytes,
        hitBytes + other.hitBytes,
        prefetchedBytes + other.prefetchedBytes);
  }

  /** Hits over requests, or 0 without requests. */
  public double hitRatio() {
    return (double) hits / Math.max(1, requests);
  }

  /** Bytes served from the cache over bytes requested, or 0 without any. */
  public double byteHitRatio() {
    return (double) hitBytes / Math.max(1, requestedBytes);
  }

  /** Everything that the origin sent: for misses, and ahead of requests. */
  public long originBytes() {
    return requestedBytes - hitBytes + prefetchedBytes;
  }

  /** The origin's bytes for each byte that was requested. */
  public double originRatio() {
    return (double) originBytes() / Math.max(1, requestedBytes);
  }
}
