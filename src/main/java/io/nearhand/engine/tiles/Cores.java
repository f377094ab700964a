package io.nearhand.engine.tiles;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Does something for each video on so many threads. Results keep the videos' order, whatever the
 * threads do.
 */
public record Cores(int threads) {
  public static final Cores ALL = new Cores(Runtime.getRuntime().availableProcessors());

  public <T> List<T> map(int videos, IntFunction<T> work) {
    AtomicReferenceArray<T> results = new AtomicReferenceArray<>(videos);
    fold(videos, () -> results, (unused, video) -> results.set(video, work.apply(video)));
    return IntStream.range(0, videos).mapToObj(results::get).toList();
  }

  /** Gives each thread something of its own to add its videos to, and returns those. */
  <T> List<T> fold(int videos, Supplier<T> start, ObjIntConsumer<T> add) {
    AtomicInteger next = new AtomicInteger();
    return IntStream.range(0, Math.max(1, Math.min(threads, videos)))
        .parallel()
        .mapToObj(
            thread -> {
              T own = start.get();
              for (int video; (video = next.getAndIncrement()) < videos; ) {
                add.accept(own, video);
              }
              return own;
            })
        .toList();
  }
}
