package io.nearhand.engine.model;

import static io.nearhand.engine.model.BadInputException.quote;
import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A non-negative decimal that is compared exactly: in floating point, 0.28 × 25 exceeds 7. */
public final class Fraction {
  public static final Fraction ZERO = new Fraction(BigDecimal.ZERO);

  private static final Pattern FORM =
      Pattern.compile("(\\d{1,20}(?:\\.\\d{0,40})?|\\.\\d{1,40})([eE][+-]?\\d{1,2})?\\s*(%?)");
  private static final double ROUNDING = 1e-12;

  private final BigDecimal exact;
  private final double near;

  public Fraction(BigDecimal exact) {
    this.exact = exact;
    this.near = exact.doubleValue();
  }

  /** Reads {@code 0.25} or {@code 25%}. */
  public static Fraction parse(String text) {
    Matcher form = FORM.matcher(text.strip());
    if (!form.matches()) {
      throw new BadInputException(quote(text) + " is not a number such as 0.25 or 25%");
    }
    BigDecimal value = new BigDecimal(form.group(1) + requireNonNullElse(form.group(2), ""));
    return new Fraction(form.group(3).isEmpty() ? value : value.movePointLeft(2));
  }

  /** Reads a fraction that may not exceed 1. */
  public static Fraction parseShare(String text) {
    Fraction share = parse(text);
    if (share.exact.compareTo(BigDecimal.ONE) > 0) {
      throw new BadInputException(quote(text) + " is not between 0 and 1 (100%)");
    }
    return share;
  }

  /** Whether {@code numerator / denominator} is at least this fraction. */
  public boolean isMetBy(long numerator, long denominator) {
    double needed = near * denominator;
    if (Math.abs(numerator - needed) > ROUNDING * needed) {
      return numerator > needed;
    }
    return BigDecimal.valueOf(numerator).compareTo(times(denominator)) >= 0;
  }

  /** This share of a whole, rounded up. */
  public long ceilOf(long whole) {
    return times(whole).setScale(0, RoundingMode.CEILING).longValueExact();
  }

  /** This share of a whole, rounded down. */
  public long floorOf(long whole) {
    return times(whole).setScale(0, RoundingMode.FLOOR).longValueExact();
  }

  public double doubleValue() {
    return near;
  }

  private BigDecimal times(long whole) {
    return exact.multiply(BigDecimal.valueOf(whole));
  }

  @Override
  public String toString() {
    return exact.stripTrailingZeros().toPlainString();
  }
}
