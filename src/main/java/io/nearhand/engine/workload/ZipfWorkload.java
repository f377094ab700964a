package io.nearhand.engine.workload;

import io.nearhand.engine.model.Block;
import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Position;
import io.nearhand.engine.model.RequestSink;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Independent requests, a thousand a second, for objects of Zipf popularity and uniform size.
 * Objects are named by their rank from 1. The catalogue also scatters them over a square kilometre
 * and between 30 apps, a third of them with high priority, so that it suits every policy without
 * layers.
 */
public record ZipfWorkload(long seed, int objects, int requests, double exponent, SizeRange sizes)
    implements Workload {
  private static final int SIDE_METRES = 1000;
  private static final int APPS = 30;

  @Override
  public Stream<CatalogueEntry> catalogue() {
    long[] bytes = drawSizes();
    Random random = new Random(HashCommon.murmurHash3(seed + 1));
    return IntStream.range(0, objects)
        .mapToObj(
            rank ->
                CatalogueEntry.of(Integer.toString(rank + 1), bytes[rank])
                    .withPosition(
                        Position.ofMetres(
                            random.nextInt(SIDE_METRES), random.nextInt(SIDE_METRES), 0))
                    .withApp("app-" + (1 + random.nextInt(APPS)), random.nextInt(3) == 0 ? 2 : 1));
  }

  @Override
  public void play(RequestSink sink) {
    long[] bytes = drawSizes();
    Zipf popularity = new Zipf(objects, exponent);
    Random random = new Random(HashCommon.murmurHash3(seed + 2));
    long[] ids = new long[Block.LENGTH];
    long[] requested = new long[Block.LENGTH];
    long[] times = new long[Block.LENGTH];
    for (long done = 0; done < requests; done += Block.LENGTH) {
      int count = (int) Math.min(Block.LENGTH, requests - done);
      for (int i = 0; i < count; i++) {
        int rank = popularity.next(random);
        ids[i] = rank + 1L;
        requested[i] = bytes[rank];
        times[i] = START.toEpochMilli() + done + i;
      }
      sink.addNumbered(ids, requested, times, count);
    }
  }

  private long[] drawSizes() {
    Random random = new Random(HashCommon.murmurHash3(seed));
    return LongStream.generate(() -> sizes.draw(random)).limit(objects).toArray();
  }
}
