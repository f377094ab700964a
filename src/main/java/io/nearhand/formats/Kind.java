package io.nearhand.formats;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.engine.model.BadInputException;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;

/** What a file holds. */
public enum Kind {
  CATALOGUE,
  REQUESTS,
  BASKETS,
  TRAILS,
  HEAD_TRACES,
  VIDEOS,
  MANIFEST,
  TILE_SIZES,
  SALIENCY;

  public static Kind parse(String text) {
    for (Kind kind : values()) {
      if (kind.toString().equalsIgnoreCase(text.strip())) {
        return kind;
      }
    }
    throw new BadInputException(
        "there is no kind "
            + quote(text)
            + "; choose from "
            + Arrays.stream(values()).map(Kind::toString).collect(Collectors.joining(", ")));
  }

  /** The name that users type. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
