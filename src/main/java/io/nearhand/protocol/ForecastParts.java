package io.nearhand.protocol;

import io.nearhand.engine.forecast.Lessons;
import it.unimi.dsi.fastutil.ints.Int2IntLinkedOpenHashMap;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;

/** Turns what a forecast has learned into a plan's part, and back. */
public final class ForecastParts {
  private ForecastParts() {}

  /** {@code entries} describes an object by its number. */
  public static Part.Forecast write(Lessons lessons, IntFunction<Part.Entry> entries) {
    Int2IntLinkedOpenHashMap places = new Int2IntLinkedOpenHashMap();
    Lessons renumbered =
        lessons.renumbered(object -> places.computeIfAbsent(object, unused -> places.size()));
    return new Part.Forecast(places.keySet().intStream().mapToObj(entries).toList(), renumbered);
  }

  /** {@code numbers} gives an object's number in the node's own catalogue. */
  public static Lessons read(Part.Forecast part, ToIntFunction<Part.Entry> numbers) {
    int[] own = part.objects().stream().mapToInt(numbers).toArray();
    return part.lessons().renumbered(place -> own[place]);
  }
}
