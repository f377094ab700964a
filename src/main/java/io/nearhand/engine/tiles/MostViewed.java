package io.nearhand.engine.tiles;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Holds the most viewed tile-segments of the whole library. It cuts a histogram, with no sort. */
final class MostViewed implements TilePlanner {
  @Override
  public List<BitSet> allocate(List<ViewCounts> videos, long capacity) {
    long[] tilesWithViews =
        new long[videos.stream().mapToInt(ViewCounts::viewers).max().orElse(0) + 1];
    for (ViewCounts video : videos) {
      for (int at = 0; at < video.segments() * video.tiles(); at++) {
        tilesWithViews[video.views(at)]++;
      }
    }
    int cut = tilesWithViews.length - 1;
    long roomAtCut = capacity;
    while (cut > 0 && tilesWithViews[cut] <= roomAtCut) {
      roomAtCut -= tilesWithViews[cut--];
    }
    List<BitSet> held = new ArrayList<>();
    for (ViewCounts video : videos) {
      BitSet tiles = new BitSet();
      for (int at = 0; at < video.segments() * video.tiles(); at++) {
        if (video.views(at) > cut) {
          tiles.set(at);
        } else if (video.views(at) == cut && cut > 0 && roomAtCut > 0) {
          tiles.set(at);
          roomAtCut--;
        }
      }
      held.add(tiles);
    }
    return held;
  }
}
