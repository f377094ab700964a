package io.nearhand.server.site;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.engine.model.BadInputException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Optional;
import org.springframework.scheduling.support.CronExpression;

/** When a site is planned: a cron expression in UTC, or {@code off}. */
public record Schedule(String cron) {
  private static final String OFF = "off";

  /** Takes the usual five fields, six with seconds first, or a macro such as {@code @daily}. */
  static Schedule parse(String text) {
    if (text.equalsIgnoreCase(OFF)) {
      return new Schedule(OFF);
    }
    Schedule schedule = new Schedule(text.replaceAll("\\s+", " "));
    try {
      if (schedule.after(Instant.EPOCH).isEmpty()) {
        throw new BadInputException(quote(text) + " never comes; use 'off' for no schedule");
      }
    } catch (IllegalArgumentException e) {
      throw new BadInputException(
          quote(text) + " is neither a cron expression such as '0 * * * *' nor 'off'", e);
    }
    return schedule;
  }

  /** The first time after this one. */
  public Optional<Instant> after(Instant time) {
    if (cron.equals(OFF)) {
      return Optional.empty();
    }
    CronExpression expression =
        CronExpression.parse(cron.split(" ", -1).length == 5 ? "0 " + cron : cron);
    return Optional.ofNullable(expression.next(time.atZone(ZoneOffset.UTC)))
        .map(ZonedDateTime::toInstant);
  }
}
