package io.nearhand.protocol;

import java.util.List;
import java.util.UUID;

/** Some of a site's purges, oldest first. */
public record Purges(UUID database, List<Purge> purges) {
  /** The header in which each answer to a poll gives the number of the site's last purge. */
  public static final String HEADER = "Nearhand-Purges";

  /**
   * An order to drop copies, in all their variants.
   *
   * @param number counts a site's purges from 1
   * @param key a cache key or, with {@code prefix}, the start of some
   */
  public record Purge(long number, String key, boolean prefix) {}
}
