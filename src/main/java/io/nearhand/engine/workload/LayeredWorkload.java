package io.nearhand.engine.workload;

import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.RequestSink;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Independent requests, a thousand a second, for versions of objects of Zipf popularity. */
public record LayeredWorkload(
    long seed, int objects, int requests, double exponent, Layering layering) implements Workload {
  @Override
  public Stream<CatalogueEntry> catalogue() {
    return IntStream.rangeClosed(1, objects)
        .mapToObj(rank -> CatalogueEntry.layered(Integer.toString(rank), layering.sizes()));
  }

  @Override
  public void play(RequestSink sink) {
    Zipf popularity = new Zipf(objects, exponent);
    Random random = new Random(HashCommon.murmurHash3(seed));
    for (int i = 0; i < requests; i++) {
      sink.add(
          new Request(
              Integer.toString(popularity.next(random) + 1),
              START.plusMillis(i),
              null,
              null,
              layering.draw(random),
              null));
    }
  }
}
