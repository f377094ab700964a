package io.nearhand.engine.model;

import static io.nearhand.engine.model.BadInputException.quote;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sizes as people write them: {@code 4096}, {@code 5MB}, {@code 1.5 GiB}. */
public final class ByteSize {
  /** The largest size accepted: a pebibyte, so that sums of sizes stay far from overflow. */
  public static final long MAX = 1L << 50;

  private static final Pattern FORM =
      Pattern.compile(
          "(\\d{1,20}(?:\\.\\d{1,20})?(?:e\\+?\\d{1,2})?)\\s*(?:([kmgtp])(i?)b?|b|bytes?)?");
  private static final List<String> UNITS = List.of("B", "kB", "MB", "GB", "TB", "PB", "EB");

  private ByteSize() {}

  /** The number of bytes. kB, MB and GB are powers of 1000; KiB, MiB and GiB are powers of 1024. */
  public static long parse(String text) {
    Matcher form = FORM.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!form.matches()) {
      throw new BadInputException(quote(text) + " is not a size such as 4096, 5MB or 128MiB");
    }
    BigDecimal bytes = new BigDecimal(form.group(1));
    if (form.group(2) != null) {
      BigDecimal base = BigDecimal.valueOf(form.group(3).isEmpty() ? 1000 : 1024);
      bytes = bytes.multiply(base.pow("kmgtp".indexOf(form.group(2)) + 1));
    } else if (bytes.stripTrailingZeros().scale() > 0) {
      throw new BadInputException(quote(text) + " is not a whole number of bytes");
    }
    if (bytes.compareTo(BigDecimal.valueOf(MAX)) > 0) {
      throw new BadInputException(quote(text) + " is larger than the limit of 1PiB");
    }
    return bytes.setScale(0, RoundingMode.HALF_UP).longValueExact();
  }

  /** The size to three significant digits, in powers of 1000. */
  public static String format(long bytes) {
    BigDecimal value = BigDecimal.valueOf(bytes).round(new MathContext(3));
    int unit = (value.precision() - value.scale() - 1) / 3;
    return value.movePointLeft(3 * unit).stripTrailingZeros().toPlainString()
        + " "
        + UNITS.get(unit);
  }
}
