package io.nearhand.engine.model;

/** Input that cannot be used. The message is one line for the user, and names the cause. */
public class BadInputException extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final int LONGEST_QUOTE = 60;

  public BadInputException(String message) {
    super(message);
  }

  public BadInputException(String message, Throwable cause) {
    super(message, cause);
  }

  @Override
  public String getMessage() {
    return String.valueOf(super.getMessage());
  }

  /** A user's text as it may appear in a message: quoted, short, and on one line. */
  public static String quote(String text) {
    String shown = text;
    if (text.codePointCount(0, text.length()) > LONGEST_QUOTE) {
      shown = text.substring(0, text.offsetByCodePoints(0, LONGEST_QUOTE)) + "...";
    }
    return "'" + shown.replaceAll("[\\p{Cc}\\p{Cs}]", "?") + "'";
  }
}
