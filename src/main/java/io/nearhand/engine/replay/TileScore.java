package io.nearhand.engine.replay;

import io.nearhand.engine.tiles.Allocation;
import io.nearhand.engine.tiles.Library;
import io.nearhand.engine.tiles.TileSizes;
import io.nearhand.engine.tiles.Viewing;
import io.nearhand.engine.tiles.Zone;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What a cache's tiles serve of some viewings. Only requests for tiles in view count, in high
 * quality.
 *
 * @param tiles how many it holds
 * @param savedBytes what its hits spare the origin
 * @param zones the hit ratio in each part of vision; empty where no gaze is known
 */
public record TileScore(
    long tiles,
    long requests,
    long hits,
    long requestedBytes,
    long savedBytes,
    Map<Zone, Double> zones) {
  /** Viewings of videos that the library lacks are passed over. */
  public static TileScore of(Library library, Allocation allocation, List<Viewing> viewings) {
    Map<String, List<Viewing>> byVideo =
        viewings.stream().collect(Collectors.groupingBy(Viewing::video));
    Tally total = Tally.NOTHING;
    Map<Zone, Tally> zones = new EnumMap<>(Zone.class);
    for (int video = 0; video < library.titles().size(); video++) {
      TileSizes sizes = library.sizes(video);
      BitSet held = allocation.videos().get(video).tiles();
      for (Viewing viewing : byVideo.getOrDefault(library.titles().get(video).name(), List.of())) {
        total = total.plus(tally(viewing.seen(), held, sizes));
        for (Zone zone : Zone.values()) {
          zones.merge(zone, tally(viewing.in(zone), held, sizes), Tally::plus);
        }
      }
    }
    Map<Zone, Double> ratios = new EnumMap<>(Zone.class);
    zones.entrySet().stream()
        .filter(zone -> zone.getValue().requests() > 0)
        .forEach(zone -> ratios.put(zone.getKey(), zone.getValue().hitRatio()));
    return new TileScore(
        allocation.videos().stream().mapToLong(video -> video.tiles().cardinality()).sum(),
        total.requests(),
        total.hits(),
        total.requestedBytes(),
        total.hitBytes(),
        ratios);
  }

  public double hitRatio() {
    return (double) hits / Math.max(1, requests);
  }

  static Tally tally(BitSet requested, BitSet held, TileSizes sizes) {
    BitSet hits = (BitSet) requested.clone();
    hits.and(held);
    return new Tally(
        requested.cardinality(), hits.cardinality(), sizes.of(requested), sizes.of(hits), 0);
  }
}
