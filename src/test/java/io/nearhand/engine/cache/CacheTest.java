package io.nearhand.engine.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Position;
import io.nearhand.engine.model.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CacheTest {
  private final Catalogue catalogue = new Catalogue();
  private final List<Integer> removed = new ArrayList<>();

  private Cache cache(String policy, long capacity) {
    return Cache.of(
        Evictions.LIVE.get(policy).factory(), capacity, catalogue, Settings.DEFAULTS, removed::add);
  }

  /** Requests objects of size 1, one for each digit, and returns those that were evicted. */
  private List<Integer> play(Cache cache, String objects) {
    removed.clear();
    objects
        .chars()
        .map(digit -> digit - '0')
        .filter(object -> cache.lookUp(object, 1, 0) != Cache.HIT)
        .forEach(object -> cache.admit(object, 1, 0));
    return removed;
  }

  @Test
  void sieveForgetsHitsOnceItsHandHasPassedAndLfuDoesNot() {
    assertThat(play(cache("sieve", 2), "1112234")).containsExactly(1, 2);
    assertThat(play(cache("lfu", 2), "1112234")).containsExactly(2, 3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sieve", "s3-fifo", "w-tinylfu", "gdsf"})
  void aScanDoesNotFlushWhatIsPopular(String policy) {
    assertThat(play(cache(policy, 4), "11111111234567")).isNotEmpty().doesNotContain(1);
  }

  @Test
  void anObjectLargerThanTheCacheEvictsNothing() {
    Cache cache = cache("lru", 10);
    cache.admit(0, 10, 0);
    assertThat(cache.admit(1, 11, 0)).isFalse();
    assertThat(cache.lookUp(0, 10, 0)).isEqualTo(Cache.HIT);
  }

  @Test
  void aCacheOfZeroHoldsNotEvenAnEmptyObject() {
    assertThat(cache("lru", 0).admit(0, 0, 0)).isFalse();
    assertThat(cache("lru", 1).admit(0, 0, 0)).isTrue();
  }

  @Test
  void aCopyServesSmallerRequestsAndIsReplacedForALargerOne() {
    Cache cache = cache("lru", 1L << 41);
    cache.admit(0, 1L << 40, 0);
    assertThat(cache.lookUp(0, 5, 0)).isEqualTo(Cache.HIT);
    assertThat(cache.lookUp(0, (1L << 40) + 1, 0)).isEqualTo((1L << 40) + 1);
    cache.admit(0, (1L << 40) + 1, 0);
    assertThat(cache.usedBytes()).isEqualTo((1L << 40) + 1);
    assertThat(cache.admit(0, 1L << 42, 0)).isFalse();
    assertThat(cache.usedBytes()).isZero();
  }

  @Test
  void aPinnedCopyExpiresAndItsSuccessorIsPinned() {
    int object = catalogue.add(CatalogueEntry.of("a", 1).withTtl(Duration.ofMillis(100)));
    Cache cache = cache("lru", 2);
    cache.pin(object, 1, 0);
    assertThat(cache.lookUp(object, 1, 99)).isEqualTo(Cache.HIT);
    assertThat(cache.lookUp(object, 1, 100)).isEqualTo(1);
    cache.admit(object, 1, 100);
    assertThat(play(cache, "123")).containsExactly(1, 2);
    assertThat(cache.lookUp(object, 1, 199)).isEqualTo(Cache.HIT);
  }

  @Test
  void layeredLruFetchesOnlyMissingLayersAndEvictsFromTheTop() {
    int map = catalogue.add(CatalogueEntry.layered("map", List.of(10L, 20L, 40L)));
    int other = catalogue.add(CatalogueEntry.of("other", 5));
    Cache cache = cache("layered-lru", 70);
    cache.admit(catalogue.version(map, 1), 10, 0);
    assertThat(cache.lookUp(map, 70, 0)).isEqualTo(60);
    cache.admit(map, 70, 0);
    cache.admit(other, 5, 0);
    assertThat(cache.lookUp(catalogue.version(map, 2), 30, 0)).isEqualTo(Cache.HIT);
    assertThat(cache.lookUp(map, 70, 0)).isEqualTo(40);
  }

  @Test
  void distanceLruMeasuresDegreesOnTheGlobe() {
    double[][] places = {{60, -179.5}, {60, 178}, {61.3, 179.5}, {60, 179.5}};
    for (double[] place : places) {
      catalogue.add(
          CatalogueEntry.of("o" + catalogue.count(), 1)
              .withPosition(Position.ofDegrees(place[0], place[1], 0)));
    }
    Cache cache = cache("distance-lru", 3);
    IntStream.range(0, 4).forEach(object -> cache.admit(object, 1, object / 3));
    assertThat(removed)
        .as("145 km north is further than 83 km west or 56 km over the date line")
        .containsExactly(2);
  }

  @Test
  void distanceLruGoesByLruWhereAPositionIsMissing() {
    catalogue.add(CatalogueEntry.of("near", 1).withPosition(Position.ofMetres(0, 0, 0)));
    catalogue.add(CatalogueEntry.of("far", 1).withPosition(Position.ofMetres(100, 0, 0)));
    assertThat(play(cache("distance-lru", 2), "01232401")).containsExactly(0, 1, 3, 2, 4);
  }
}
