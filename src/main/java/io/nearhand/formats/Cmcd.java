package io.nearhand.formats;

import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Common Media Client Data (CTA-5004), by which a player says which session it is in. */
public final class Cmcd {
  /** The header that holds the session's id, if the query does not. */
  public static final String HEADER = "CMCD-Session";

  static final String ARGUMENT = "CMCD=";

  private static final Pattern IN_QUERY = Pattern.compile("[?&]" + ARGUMENT + "([^&#]*)");
  private static final Pattern SESSION = Pattern.compile("(?:^|,)\\s*sid=\"([ !#-~]{1,64})\"");
  private static final Pattern ESCAPE = Pattern.compile("%(\\p{XDigit}{2})");

  private Cmcd() {}

  /** The {@code sid} in a list of CMCD's keys and values. */
  public static @Nullable String session(String data) {
    Matcher session = SESSION.matcher(data);
    return session.find() && !session.group(1).isBlank() ? session.group(1) : null;
  }

  /** The {@code sid} in a URL's query. */
  public static @Nullable String sessionOfUrl(String url) {
    if (!url.contains(ARGUMENT)) {
      return null;
    }
    Matcher data = IN_QUERY.matcher(url);
    return data.find()
        ? session(
            ESCAPE
                .matcher(data.group(1))
                .replaceAll(
                    escape ->
                        Matcher.quoteReplacement(
                            Character.toString(HexFormat.fromHexDigits(escape.group(1))))))
        : null;
  }
}
