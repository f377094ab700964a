package io.nearhand.server.fleet;

import io.nearhand.protocol.Manifest;
import io.nearhand.protocol.Part;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What a plan run wants a node to do, before it has a node and a version. */
public record Draft(
    Manifest.Algorithm eviction,
    Manifest.Algorithm prefetch,
    Part.Objects objects,
    Part.Rules rules,
    Part.Descriptions catalogue,
    Part.Apps apps,
    Part.@Nullable Forecast forecast,
    Tiles tiles) {

  /**
   * The video in a draft. Its maps are made one at a time, since all together may not fit in
   * memory.
   *
   * @param newBytes what a node with the last plan of its capacity lacks of them
   */
  public record Tiles(
      List<Supplier<Part.TileMap>> maps,
      long count,
      long bytes,
      long newBytes,
      long droppedSegments) {}

  long heldBytes() {
    return objects.objects().stream().mapToLong(Part.Entry::size).sum() + tiles.bytes();
  }

  /** What a node must fetch that has followed a plan with these objects. */
  long bytesBeyond(Part.Objects before) {
    Set<Part.Entry> held =
        before.objects().stream().map(Draft::unpinned).collect(Collectors.toSet());
    return objects.objects().stream()
            .filter(entry -> !held.contains(unpinned(entry)))
            .mapToLong(Part.Entry::size)
            .sum()
        + tiles.newBytes();
  }

  private static Part.Entry unpinned(Part.Entry entry) {
    return new Part.Entry(entry.object(), entry.version(), entry.url(), entry.size(), false);
  }
}
