package io.nearhand.engine.tiles;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A library whose counts are those of some viewings, in memory. The rest comes from another
 * library.
 */
public final class Screening implements Library {
  private final Library source;
  private final int[] chosen;
  private final List<ViewCounts> counts;
  private final List<Title> titles = new ArrayList<>();

  /**
   * The {@code chosen} videos of {@code source}, as these viewings saw them. Other videos' viewings
   * are passed over.
   */
  public Screening(Library source, int[] chosen, List<Viewing> viewings) {
    this.source = source;
    this.chosen = chosen.clone();
    Map<String, ViewCounts> byName = new LinkedHashMap<>();
    for (int video : chosen) {
      Title title = source.titles().get(video);
      byName.put(title.name(), new ViewCounts(title.tiling().tiles()).extend(title.segments()));
    }
    for (Viewing viewing : viewings) {
      ViewCounts views = byName.get(viewing.video());
      if (views != null) {
        views.add(viewing.seen(), new BitSet());
      }
    }
    counts = List.copyOf(byName.values());
    for (int video = 0; video < chosen.length; video++) {
      Title title = source.titles().get(chosen[video]);
      titles.add(
          new Title(
              title.name(),
              title.tiling(),
              title.segments(),
              counts.get(video).viewers(),
              title.expectedViewers()));
    }
  }

  /** All of a library's videos, as these viewings saw them. */
  public Screening(Library source, List<Viewing> viewings) {
    this(source, IntStream.range(0, source.titles().size()).toArray(), viewings);
  }

  @Override
  public List<Title> titles() {
    return titles;
  }

  @Override
  public ViewCounts views(int video) {
    return counts.get(video);
  }

  @Override
  public TileSizes sizes(int video) {
    return source.sizes(chosen[video]);
  }

  @Override
  public @Nullable TileTable saliency(int video) {
    return source.saliency(chosen[video]);
  }
}
