package io.nearhand.engine.tiles;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearhand.engine.model.Registry;
import java.time.Instant;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TilePlannersTest {
  @Property(seed = "1", tries = 200)
  void noPlannerOverfillsOrBeatsHindsightAndCaveWastesNoRoom(@ForAll long seed) {
    Random random = new Random(seed);
    List<Viewing> viewings =
        Stream.generate(
                () ->
                    new Viewing(
                        "video-" + random.nextInt(3),
                        Instant.EPOCH,
                        BitSet.valueOf(new long[] {random.nextLong() >>> random.nextInt(60) | 1})))
            .limit(1 + random.nextInt(12))
            .toList();
    List<ViewCounts> videos = new Library(new Grid(4, 2), viewings).count(viewings);
    int capacity = random.nextInt(150);
    int[] views =
        videos.stream()
            .flatMapToInt(video -> IntStream.range(0, video.segments() * 8).map(video::views))
            .filter(count -> count > 0)
            .sorted()
            .toArray();
    long best = Arrays.stream(views).skip(Math.max(0, views.length - capacity)).sum();

    for (Registry.Algorithm<TilePlanner> planner : TilePlanners.ALL.all()) {
      List<BitSet> held = planner.factory().allocate(videos, capacity);
      int tiles = held.stream().mapToInt(BitSet::cardinality).sum();
      long hits =
          IntStream.range(0, held.size()).mapToLong(i -> videos.get(i).hits(held.get(i))).sum();
      assertThat(tiles).isLessThanOrEqualTo(capacity);
      assertThat(hits).isBetween(planner.name().equals("hindsight") ? best : 0, best);
      if (planner.name().equals("cave")) {
        assertThat(tiles).isEqualTo(Math.min(capacity, views.length));
      }
    }
  }

  @Test
  void whatACappedTakerCannotUseGoesToTheOthers() {
    assertThat(Shares.of(100, new double[] {6, 3, 1}, new long[] {20, 100, 100}))
        .containsExactly(20, 60, 20);
  }
}
