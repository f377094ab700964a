package io.nearhand.formats;

import java.util.List;

/**
 * How the reading of a file went.
 *
 * @param rows the rows read; for baskets, the lines
 * @param warnings what was assumed, and the option that says otherwise
 */
public record Reading(long rows, List<String> warnings) {}
