package io.nearhand.server.insight;

import io.nearhand.engine.replay.Tally;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import tools.jackson.databind.json.JsonMapper;

/**
 * Hit ratios over time, with their totals.
 *
 * @param times the start of each point, in epoch seconds
 */
public record Chart(List<Long> times, List<Series> series) {
  /** One line. {@code ratios} counts requests. */
  public record Series(String name, List<Double> ratios, Tally total) {}

  /** One point of one line. */
  record Point(
      String series,
      Instant time,
      long requests,
      long hits,
      long requestedBytes,
      long hitBytes,
      long prefetchedBytes) {
    Tally tally() {
      return new Tally(requests, hits, requestedBytes, hitBytes, prefetchedBytes);
    }
  }

  /** The points come in time order, and every line has the same times. */
  static Chart of(List<Point> points) {
    Map<String, List<Point>> lines =
        points.stream()
            .collect(Collectors.groupingBy(Point::series, LinkedHashMap::new, Collectors.toList()));
    return new Chart(
        lines.values().stream()
            .limit(1)
            .flatMap(List::stream)
            .map(point -> point.time().getEpochSecond())
            .toList(),
        lines.entrySet().stream()
            .map(
                line ->
                    new Series(
                        line.getKey(),
                        line.getValue().stream().map(point -> point.tally().hitRatio()).toList(),
                        line.getValue().stream()
                            .map(Point::tally)
                            .reduce(Tally.NOTHING, Tally::plus)))
            .toList());
  }

  /** The chart for the page's script. */
  public String json() {
    return JsonMapper.shared().writeValueAsString(this);
  }
}
