package io.nearhand.engine.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.nearhand.SharedData;
import io.nearhand.engine.model.HeadSample;
import io.nearhand.engine.model.Settings;
import io.nearhand.engine.tiles.Allocation;
import io.nearhand.engine.tiles.Grid;
import io.nearhand.engine.tiles.Library;
import io.nearhand.engine.tiles.Screening;
import io.nearhand.engine.tiles.Shelved;
import io.nearhand.engine.tiles.TilePlanners;
import io.nearhand.engine.tiles.Tiling;
import io.nearhand.engine.tiles.Title;
import io.nearhand.engine.tiles.ViewCounts;
import io.nearhand.engine.tiles.ViewSink;
import io.nearhand.engine.tiles.Viewing;
import io.nearhand.engine.tiles.Viewings;
import io.nearhand.engine.tiles.Viewport;
import io.nearhand.formats.HeadTraceReader;
import io.nearhand.formats.ReadOptions;
import io.nearhand.formats.VideoOptions;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** On the head traces of Lo et al., all 50 viewers. */
class RealViewersTest {
  private static final List<HeadSample> SAMPLES = new ArrayList<>();

  @BeforeAll
  static void read() throws IOException {
    for (String file : List.of("even-past.csv.gz", "even-future.csv.gz")) {
      read(file, ViewSink.of(SAMPLES::add, tiles -> {}));
    }
  }

  private static void read(String file, ViewSink sink) throws IOException {
    try (InputStream in = Files.newInputStream(SharedData.file("head-traces/" + file))) {
      HeadTraceReader.read(in, ReadOptions.DEFAULTS, VideoOptions.DEFAULTS.namedBy(file), sink);
    }
  }

  private static List<Viewing> viewings(Tiling tiling, Predicate<HeadSample> filter) {
    Viewings viewings = new Viewings(tiling, video -> Optional.empty(), Instant.EPOCH);
    SAMPLES.stream().filter(filter).forEach(viewings::add);
    return viewings.drain();
  }

  private static Library titles(Tiling tiling, List<Viewing> viewings) {
    return new Shelved(
        viewings.stream()
            .map(Viewing::video)
            .distinct()
            .map(
                video ->
                    Shelved.Entry.of(
                        new Title(video, tiling, tiling.segmentsIn(60_000), 0, null),
                        () -> new ViewCounts(200)))
            .toList(),
        1);
  }

  @Test
  void aGazeCoversAboutThirtyThreeTiles() {
    Viewport viewport = new Viewport(Grid.DEFAULT);
    assertThat(
            SAMPLES.stream()
                .mapToInt(gaze -> viewport.seenFrom(gaze.yaw(), gaze.pitch()).cardinality())
                .average()
                .orElseThrow())
        .isCloseTo(33.2, within(0.1));
  }

  @Test
  void theViewportMatchesTheDataSetsOwnTiles() throws IOException {
    List<ViewSink.TileSample> frames = new ArrayList<>();
    read("coaster2_user01_tile.csv", ViewSink.of(gaze -> {}, frames::add));
    List<HeadSample> gazes =
        SAMPLES.stream()
            .filter(gaze -> gaze.video().equals("coaster2") && gaze.viewer().equals("1"))
            .toList();
    assertThat(frames.get(30))
        .extracting("video", "viewer", "seconds")
        .containsExactly("coaster2", "user01", 1.0);
    assertThat(
            IntStream.range(0, gazes.size())
                .mapToDouble(
                    sample -> {
                      List<Integer> theirs = frames.get(3 * sample + 2).tiles();
                      BitSet ours =
                          new Viewport(Grid.DEFAULT)
                              .seenFrom(gazes.get(sample).yaw(), gazes.get(sample).pitch());
                      long both = theirs.stream().filter(ours::get).count();
                      return (double) both / (theirs.size() + ours.cardinality() - both);
                    })
                .average()
                .orElseThrow())
        .isGreaterThanOrEqualTo(0.99);
  }

  @Test
  void theTopQuarterOfPacMansTilesServesNinetyTwoPercent() {
    Tiling tiling = new Tiling(Grid.DEFAULT, 100);
    List<Viewing> viewings = viewings(tiling, gaze -> gaze.video().equals("pacman"));
    Library library = new Screening(titles(tiling, viewings), viewings);
    assertThat(
            TileScore.of(
                    library,
                    Allocation.of(library, TilePlanners.HINDSIGHT, 600 * 50, Settings.DEFAULTS),
                    viewings)
                .hitRatio())
        .isCloseTo(0.917, within(0.003));
  }

  @Test
  void caveGivesDivingTheMostRoomAndPacManTheLeast() {
    Tiling tiling = new Tiling(Grid.DEFAULT, 1000);
    List<Viewing> viewings = viewings(tiling, gaze -> true);
    Library library = new Screening(titles(tiling, viewings), viewings);
    Allocation plan =
        Allocation.of(library, TilePlanners.LIVE.get("cave").factory(), 42_000, Settings.DEFAULTS);
    TreeMap<Double, String> shares = new TreeMap<>();
    IntStream.range(0, 10)
        .forEach(
            video ->
                shares.put(
                    plan.videos().get(video).tiles().cardinality() / 42_000.0,
                    library.titles().get(video).name()));
    assertThat(List.of(shares.firstEntry().getValue(), shares.lastEntry().getValue()))
        .containsExactly("pacman", "diving");
    assertThat(shares.firstKey()).isCloseTo(0.069, within(0.005));
    assertThat(shares.lastKey()).isCloseTo(0.157, within(0.005));
  }

  @Test
  void aVideoThatIsLeftOutIsSeededFromTheOthersMeanView() {
    Tiling tiling = new Tiling(Grid.DEFAULT, 1000);
    List<Viewing> viewings = viewings(tiling, gaze -> true);
    Library all = titles(tiling, viewings);
    double mean =
        all.titles().stream()
            .mapToDouble(
                title -> {
                  Map<Boolean, List<Viewing>> own =
                      viewings.stream()
                          .collect(
                              Collectors.partitioningBy(
                                  viewing -> viewing.video().equals(title.name())));
                  Library others = new Screening(all, own.get(false));
                  return TileScore.of(
                          others,
                          Allocation.of(
                              others,
                              TilePlanners.LIVE.get("knapsack").factory(),
                              42_000,
                              Settings.DEFAULTS),
                          own.get(true))
                      .hitRatio();
                })
            .average()
            .orElseThrow();
    assertThat(mean).isGreaterThanOrEqualTo(0.70);
  }
}
