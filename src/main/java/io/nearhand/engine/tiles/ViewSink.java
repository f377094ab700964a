package io.nearhand.engine.tiles;

import io.nearhand.engine.model.HeadSample;
import java.util.List;
import java.util.function.Consumer;

/** Takes what viewers looked at, from a reader or a generator. */
public interface ViewSink {
  /** The tiles of a grid that a viewer saw at one moment. */
  record TileSample(String video, String viewer, double seconds, Grid grid, List<Integer> tiles) {}

  static ViewSink of(Consumer<HeadSample> gazes, Consumer<TileSample> tiles) {
    return new ViewSink() {
      @Override
      public void add(HeadSample sample) {
        gazes.accept(sample);
      }

      @Override
      public void add(TileSample sample) {
        tiles.accept(sample);
      }
    };
  }

  void add(HeadSample sample);

  void add(TileSample sample);
}
