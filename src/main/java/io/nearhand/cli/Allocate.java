package io.nearhand.cli;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Capacity;
import io.nearhand.engine.model.Registry;
import io.nearhand.engine.tiles.Grid;
import io.nearhand.engine.tiles.Library;
import io.nearhand.engine.tiles.TilePlanner;
import io.nearhand.engine.tiles.TilePlanners;
import io.nearhand.engine.tiles.ViewCounts;
import io.nearhand.engine.tiles.Viewing;
import io.nearhand.engine.tiles.Viewings;
import io.nearhand.formats.HeadTraceReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Scores tile planners on head traces. */
@Command(
    name = "allocate",
    description = "Plans 360-degree video tiles from past viewers, and scores the plan on others.")
final class Allocate implements Runnable {
  /**
   * One planner at one capacity, both in tile-segments.
   *
   * @param shares each video's part of the tiles held
   */
  record Score(
      String planner,
      long capacity,
      long tiles,
      long requests,
      long hits,
      double hitRatio,
      Map<String, Double> shares) {}

  record Result(
      String grid, int videos, long tileSegments, List<Score> results, List<Score> bounds) {}

  @Parameters(paramLabel = "PAST", description = "The head traces to plan from.")
  Path past;

  @Option(
      names = "--score",
      required = true,
      paramLabel = "FUTURE",
      description = "The head traces to score on.")
  Path future;

  @Option(
      names = "--planner",
      required = true,
      split = ",",
      completionCandidates = PlannerNames.class,
      paramLabel = "NAME",
      description = "Any of ${COMPLETION-CANDIDATES}.")
  List<String> planners;

  @Option(
      names = "--capacity",
      required = true,
      split = ",",
      paramLabel = "X",
      description = "A share of all tile-segments, as in 10%%, or their number.")
  List<Capacity> capacities;

  @Option(names = "--grid", description = "Columns by rows (default: ${DEFAULT-VALUE}).")
  Grid grid = Grid.DEFAULT;

  @Option(
      names = "--segment",
      paramLabel = "SECONDS",
      description = "The length of a segment (default: 1).")
  @Nullable String segment;

  @Mixin Input input;
  @Mixin Output output;

  @Override
  public void run() {
    List<Registry.Algorithm<TilePlanner>> chosen =
        planners.stream().map(TilePlanners.ALL::get).toList();
    if (capacities.stream().anyMatch(capacity -> !capacity.toString().matches("[\\d.]+ ?%?"))) {
      throw new BadInputException(
          "--capacity counts tile-segments here, not bytes; give a share such as 10%, or a bare"
              + " number");
    }
    List<Viewing> earlier = read(past);
    List<Viewing> later = read(future);
    Library library = new Library(grid, Stream.concat(earlier.stream(), later.stream()).toList());
    List<ViewCounts> learned = library.count(earlier);
    List<ViewCounts> scored = library.count(later);
    List<Long> rooms =
        capacities.stream().map(capacity -> capacity.bytes(library.tileSegments())).toList();
    List<Score> results = new ArrayList<>();
    for (Registry.Algorithm<TilePlanner> planner : chosen) {
      List<ViewCounts> known = planner.factory().equals(TilePlanners.HINDSIGHT) ? scored : learned;
      rooms.forEach(
          room ->
              results.add(
                  score(planner.name(), room, planner.factory().allocate(known, room), scored)));
    }
    List<Score> bounds =
        rooms.stream()
            .map(
                room ->
                    score("hindsight", room, TilePlanners.HINDSIGHT.allocate(scored, room), scored))
            .toList();
    Result result =
        new Result(grid.toString(), scored.size(), library.tileSegments(), results, bounds);
    output.print(result, () -> show(result));
  }

  private List<Viewing> read(Path path) {
    Viewings viewings =
        new Viewings(
            grid,
            Viewings.segmentOf(
                segment == null
                    ? Viewings.SEGMENT_SECONDS.defaultValue()
                    : Viewings.SEGMENT_SECONDS.parse(segment)));
    if (input.read(path, (in, options) -> HeadTraceReader.read(in, options, viewings::add)).rows()
        == 0) {
      throw new BadInputException(path + ": there are no samples in it");
    }
    return viewings.toList();
  }

  private static Score score(
      String planner, long capacity, List<BitSet> held, List<ViewCounts> scored) {
    long tiles = held.stream().mapToLong(BitSet::cardinality).sum();
    long requests = 0;
    long hits = 0;
    Map<String, Double> shares = new LinkedHashMap<>();
    for (int i = 0; i < scored.size(); i++) {
      requests += scored.get(i).requests();
      hits += scored.get(i).hits(held.get(i));
      shares.put(scored.get(i).video(), (double) held.get(i).cardinality() / Math.max(1, tiles));
    }
    return new Score(planner, capacity, tiles, requests, hits, (double) hits / requests, shares);
  }

  private void show(Result result) {
    output.line(
        "Replayed tile requests of "
            + result.videos()
            + " videos with "
            + Output.text(result.tileSegments())
            + " tile-segments. The bound is hindsight.");
    List<List<?>> rows = new ArrayList<>();
    for (Score score : result.results()) {
      Score bound = result.bounds().get(rows.size() % result.bounds().size());
      rows.add(
          List.of(
              score.planner(),
              score.capacity(),
              score.tiles(),
              score.requests(),
              score.hits(),
              score.hitRatio(),
              bound.hitRatio()));
    }
    output.table(
        List.of("planner", "capacity", "tiles", "requests", "hits", "hit ratio", "bound"), rows);
  }

  /** The planners, for the help text. */
  static final class PlannerNames implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return TilePlanners.ALL.names().iterator();
    }
  }
}
