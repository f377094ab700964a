package io.nearhand.formats;

import java.util.List;

/**
 * How the reading of a file went.
 *
 * @param format {@code csv}, {@code baskets}, {@code access-log} or {@code oracle-general}
 * @param rows the rows read; for baskets, the lines; for an access log, the requests in it
 * @param warnings what was assumed, and the option that says otherwise
 */
public record Reading(String format, long rows, List<String> warnings) {}
