package io.nearhand.engine.workload;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Position;
import io.nearhand.engine.model.TrailPoint;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ArWorkloadTest {
  private static final List<Region.Obstacle> WALL = List.of(new Region.Obstacle(0, 0, 1, 40));

  private static double metres(Position a, Position b) {
    return Math.hypot(a.x() - b.x(), a.y() - b.y());
  }

  private static List<Set<String>> visits(Workload venue) {
    Map<Integer, Set<String>> visits = new TreeMap<>();
    venue.play(
        request ->
            visits
                .computeIfAbsent(
                    Integer.valueOf(request.visit().substring("visit-".length())),
                    unused -> new HashSet<>())
                .add(request.object()));
    return List.copyOf(visits.values());
  }

  /** The objects that over a share of the visits ask for. */
  private static Set<String> common(List<Set<String>> visits, double share) {
    return visits.stream()
        .flatMap(Set::stream)
        .distinct()
        .filter(
            object ->
                visits.stream().filter(visit -> visit.contains(object)).count()
                    > share * visits.size())
        .collect(Collectors.toSet());
  }

  @Test
  void objectsStandTenToFifteenMetresApartAndNobodyWalksThroughAWall() {
    Workload venue = new ArWorkload(1, ArWorkload.Preset.DS60, 50, 30, WALL);
    List<CatalogueEntry> objects = venue.catalogue().toList();
    assertThat(objects)
        .hasSize(50)
        .allSatisfy(
            object -> {
              assertThat(object.size()).isBetween(10_000_000L, 15_000_000L);
              assertThat(
                      objects.stream()
                          .filter(other -> !other.equals(object))
                          .mapToDouble(other -> metres(object.position(), other.position()))
                          .min()
                          .orElseThrow())
                  .isBetween(10.0, 15.0);
            });
    assertThat(venue.trails().map(TrailPoint::position))
        .anyMatch(at -> at.x() < -1)
        .anyMatch(at -> at.x() > 1)
        .noneMatch(at -> Math.abs(at.x()) <= 1 && Math.abs(at.y()) <= 40);
    venue.play(
        request ->
            assertThat(objects)
                .anyMatch(
                    object ->
                        object.object().equals(request.object())
                            && metres(object.position(), request.position()) <= 4));
  }

  @Test
  void plantedItemsetsReachTheirSupportAndShiftMidway() {
    assertThat(common(visits(new ArWorkload(1, ArWorkload.Preset.DS75, 50, 400, WALL)), 0.68))
        .hasSizeBetween(20, 24);
    List<Set<String>> shifting = visits(new ArWorkload(1, ArWorkload.Preset.SHIFT, 50, 1000, WALL));
    Set<String> early = common(shifting.subList(0, 500), 0.25);
    assertThat(early).hasSizeGreaterThanOrEqualTo(20);
    assertThat(
            common(shifting.subList(500, 1000), 0.25).stream()
                .filter(object -> !early.contains(object)))
        .hasSizeGreaterThan(4);
  }
}
