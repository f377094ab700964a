package io.nearhand.engine.model;

import static io.nearhand.engine.model.BadInputException.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import org.jspecify.annotations.Nullable;

/** The rule for ids that users choose for objects, visits, videos and viewers. */
public final class Ids {
  /** The longest id in UTF-8 bytes. Longer ones would not fit a PostgreSQL index entry. */
  public static final int MAX_BYTES = 2000;

  private Ids() {}

  /** Returns the text if it can be stored and shown unchanged; {@code what} names it otherwise. */
  public static String check(String what, @Nullable String text) {
    if (text == null || text.isBlank()) {
      throw new BadInputException(what + " is missing");
    }
    if (text.length() > MAX_BYTES / 3 && text.getBytes(UTF_8).length > MAX_BYTES) {
      throw new BadInputException(
          what + " " + quote(text) + " is longer than " + MAX_BYTES + " bytes");
    }
    for (int i = 0; i < text.length(); ) {
      int point = text.codePointAt(i);
      if (point == 0 || (point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE)) {
        throw new BadInputException(what + " " + quote(text) + " holds a NUL or half a character");
      }
      i += Character.charCount(point);
    }
    return text;
  }
}
