package io.nearhand.engine.tiles;

import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A library of videos that are described one by one. Counts and tables are made only when they are
 * asked for.
 */
public final class Shelved implements Library {
  /** One video. A supplier gives null for a table that there is none of. */
  public record Entry(
      Title title,
      Supplier<ViewCounts> views,
      Supplier<@Nullable TileTable> high,
      Supplier<@Nullable TileTable> low,
      Supplier<@Nullable TileTable> saliency,
      Supplier<@Nullable Dash> manifest) {
    /** A video of which only the views are known. */
    public static Entry of(Title title, Supplier<ViewCounts> views) {
      return new Entry(title, views, () -> null, () -> null, () -> null, () -> null);
    }
  }

  private final List<Entry> entries;
  private final List<Title> titles;
  private final int tileBytes;

  /** {@code tileBytes} is assumed where no table says otherwise. */
  public Shelved(List<Entry> entries, int tileBytes) {
    this.entries = entries;
    this.titles = entries.stream().map(Entry::title).toList();
    this.tileBytes = tileBytes;
  }

  public @Nullable Dash manifest(int video) {
    return entries.get(video).manifest().get();
  }

  @Override
  public List<Title> titles() {
    return titles;
  }

  @Override
  public ViewCounts views(int video) {
    return entries.get(video).views().get().extend(titles.get(video).segments());
  }

  @Override
  public TileSizes sizes(int video) {
    return TileSizes.of(
        titles.get(video),
        tileBytes,
        entries.get(video).high().get(),
        entries.get(video).low().get(),
        manifest(video));
  }

  @Override
  public @Nullable TileTable saliency(int video) {
    return entries.get(video).saliency().get();
  }
}
