package io.nearhand.server.fleet;

import io.nearhand.engine.forecast.Forecast;

import io.nearhand.protocol.Manifest;
import io.nearhand.protocol.Part;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a plan run wants a node to do, before it has a node and a version. */
public record Draft(
    Manifest.Algorithm eviction,
    Manifest.Algorithm prefetch,
    Part.Objects objects,
    Part.Rules rules,
    Part.@Nullable Forecast forecast,
    List<Part.TileMap> tileMaps) {

  long tiles() {
    return tileMaps.stream().mapToLong(Draft::tilesOf).sum();
  }

  long heldBytes() {
    return objects.objects().stream().mapToLong(Part.Entry::size).sum()
        + tileMaps.stream().mapToLong(map -> tilesOf(map) * map.tileBytes()).sum();
  }

  private static long tilesOf(Part.TileMap map) {
    return map.segments().stream().mapToLong(List::size).sum();
  }
}
