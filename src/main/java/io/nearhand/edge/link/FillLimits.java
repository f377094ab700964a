package io.nearhand.edge.link;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.engine.model.BadInputException;
import java.time.Clock;
import java.time.LocalTime;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How a plan's objects are fetched.
 *
 * @param from with {@code until}, the hours of each day in the machine's time zone. Equal times
 *     stand for the whole day
 */
public record FillLimits(long bytesPerSecond, LocalTime from, LocalTime until) {
  public static final FillLimits DEFAULTS = of(50_000_000, null);

  /** The window is written as {@code 22:00-06:00}. */
  public static FillLimits of(long bytesPerSecond, @Nullable String window) {
    if (bytesPerSecond < 1000) {
      throw new BadInputException("the fill rate must be at least 1kB a second");
    }
    if (window == null) {
      return new FillLimits(bytesPerSecond, LocalTime.MIDNIGHT, LocalTime.MIDNIGHT);
    }
    Matcher hours =
        Pattern.compile("([01]?\\d|2[0-3]):([0-5]\\d)-([01]?\\d|2[0-4]):([0-5]\\d)")
            .matcher(window.replace(" ", ""));
    if (!hours.matches()) {
      throw new BadInputException(quote(window) + " is not a window such as 22:00-06:00");
    }
    return new FillLimits(bytesPerSecond, time(hours, 1), time(hours, 3));
  }

  public boolean isOpen(Clock clock) {
    LocalTime now = LocalTime.now(clock);
    return from.isBefore(until)
        ? !now.isBefore(from) && now.isBefore(until)
        : !now.isBefore(from) || now.isBefore(until);
  }

  private static LocalTime time(Matcher hours, int group) {
    return LocalTime.of(
        Integer.parseInt(hours.group(group)) % 24, Integer.parseInt(hours.group(group + 1)));
  }
}
