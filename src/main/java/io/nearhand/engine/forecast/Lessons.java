package io.nearhand.engine.forecast;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;

/**
 * What a {@link Forecast} has learned, in a form that can travel. Open visits are no part of it.
 *
 * @param popularity by object, its faded number of requests
 * @param contexts for each of the model's tables, its most used contexts
 * @param weights how far each predictor is trusted, and the pace of visits
 */
public record Lessons(
    Map<Integer, Double> popularity, List<List<Context>> contexts, List<List<Double>> weights) {
  /** The object before a visit's first, and the one that a context of one object lacks. */
  public static final int NONE = -1;

  /** The same lessons about objects with other numbers. */
  public Lessons renumbered(IntUnaryOperator numbers) {
    IntUnaryOperator number = object -> object == NONE ? NONE : numbers.applyAsInt(object);
    Map<Integer, Double> counts = new LinkedHashMap<>();
    popularity.forEach((object, count) -> counts.put(number.applyAsInt(object), count));
    return new Lessons(
        counts,
        contexts.stream()
            .map(
                table ->
                    table.stream()
                        .map(
                            each ->
                                new Context(
                                    number.applyAsInt(each.before()),
                                    number.applyAsInt(each.last()),
                                    each.entered(),
                                    each.total(),
                                    each.objects().stream().map(number::applyAsInt).toList(),
                                    each.counts()))
                        .toList())
            .toList(),
        weights);
  }

  /**
   * What followed one or two requests of a visit.
   *
   * @param entered how often the context arose
   * @param total how often anything followed
   * @param objects the most frequent followers, with their {@code counts}
   */
  public record Context(
      int before, int last, int entered, int total, List<Integer> objects, List<Integer> counts) {}
}
