package io.nearhand.server.web;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Ids;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The rule for names that appear in paths: those of sites, nodes and users. */
public final class Slugs {
  private static final Pattern FORM = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._@-]{0,63}");

  private Slugs() {}

  public static boolean isValid(String text) {
    return FORM.matcher(text).matches();
  }

  /** Returns the text if it follows the rule; {@code what} names it otherwise. */
  public static String check(String what, @Nullable String text) {
    String given = Ids.check(what, text);
    if (!isValid(given)) {
      throw new BadInputException(
          what
              + " "
              + quote(given)
              + " must be 1 to 64 ASCII letters, digits or any of . _ - @, and start with a letter"
              + " or digit");
    }
    return given;
  }
}
