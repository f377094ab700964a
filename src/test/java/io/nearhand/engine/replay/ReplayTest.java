package io.nearhand.engine.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.model.Settings;
import io.nearhand.engine.workload.AppWorkload;
import io.nearhand.engine.workload.LayeredWorkload;
import io.nearhand.engine.workload.Layering;
import io.nearhand.engine.workload.SizeRange;
import io.nearhand.engine.workload.ZipfWorkload;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReplayTest {
  private static Outcome run(Requests requests, String eviction, long capacity) {
    return new Replay(requests, 0, 0, Settings.DEFAULTS)
        .run(new Replay.Trial(eviction, "none", capacity));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5})
  void pacmServesHighPriorityFarBetterThanLruAndIsNoWorseOverall(long seed) {
    Requests apps =
        new AppWorkload(seed, 30, 3, new SizeRange(1000, 100_000), Duration.ofHours(1)).record();
    Outcome lru = run(apps, "lru", 5_000_000);
    Outcome pacm = run(apps, "pacm", 5_000_000);
    assertThat(lru.hitRatio()).isCloseTo(0.59, within(0.08));
    assertThat(pacm.byPriority().get("2").hitRatio())
        .isGreaterThan(lru.byPriority().get("2").hitRatio() + 0.18);
    assertThat(pacm.hitRatio()).isGreaterThan(lru.hitRatio());
    assertThat(pacm.figures().get("gini")).isLessThanOrEqualTo(0.4);
    assertThat(pacm.byApp()).hasSize(30);
  }

  @ParameterizedTest
  @CsvSource({"2400, 0.389", "6000, 0.638", "12000, 0.852"})
  void layeredLruMatchesTheReferenceReplayAndTheModelMatchesBothWaysOfStoring(
      long capacity, double hitRatio) {
    Layering layering = new Layering(List.of(20L, 40L, 80L, 100L), List.of(0.4, 0.3, 0.2, 0.1));
    Requests requests = new LayeredWorkload(1, 100, 1_000_000, 0.8, layering).record();
    assertThat(run(requests, "layered-lru", capacity).hitRatio())
        .isCloseTo(hitRatio, within(0.003));
    for (WorkingSet.Arrivals arrivals : WorkingSet.Arrivals.values()) {
      for (boolean layered : new boolean[] {true, false}) {
        WorkingSet model = Demand.of(requests).model(layered, arrivals);
        assertThat(model.hitRatioAt(model.timeAt(capacity)))
            .isCloseTo(
                run(requests, layered ? "layered-lru" : "lru", capacity).hitRatio(), within(0.01));
      }
    }
  }

  @Test
  void moreLayersLowerTheHitRatioWhereTheLowOnesAreLargeAndHighVersionsPopular() {
    Function<Layering, List<Double>> ratios =
        layering -> {
          WorkingSet model =
              Demand.zipf(100, 0.8).cutInto(layering).model(true, WorkingSet.Arrivals.DISCRETE);
          return List.of(
              model.hitRatioAt(model.timeAt(20_000)),
              run(
                      new LayeredWorkload(1, 100, 300_000, 0.8, layering).record(),
                      "layered-lru",
                      20_000)
                  .hitRatio());
        };
    List<Double> one = ratios.apply(Layering.family(1, 0, 0, 1000));
    List<Double> worse = ratios.apply(Layering.family(8, 0, -2, 1000));
    List<Double> better = ratios.apply(Layering.family(8, 2, 1, 1000));
    for (int i = 0; i < 2; i++) {
      assertThat(one.get(i)).isBetween(worse.get(i) + 0.03, better.get(i) - 0.03);
    }
  }

  @Property(seed = "1", tries = 40)
  void noPolicyBeatsBeladyOnEqualSizes(@ForAll long seed) {
    Requests requests = new ZipfWorkload(seed, 30, 300, 0.7, new SizeRange(1, 1)).record();
    long capacity = 1L + Math.floorMod(seed, 12);
    long bound = run(requests, "belady", capacity).hits();
    assertThat(Evictions.LIVE.names())
        .filteredOn(name -> !name.equals("layered-lru"))
        .allSatisfy(
            name -> assertThat(run(requests, name, capacity).hits()).isLessThanOrEqualTo(bound));
  }
}
