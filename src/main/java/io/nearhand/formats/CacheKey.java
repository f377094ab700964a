package io.nearhand.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The one spelling of a URL that imports, plans, nodes and purges agree on. It is RFC 3986's normal
 * form, without the fragment and without CMCD's query argument. A URL without a scheme becomes a
 * path from the root.
 */
public final class CacheKey {
  private static final Pattern ABSOLUTE = Pattern.compile("(?is)(https?://)([^/?#]*)(.*)");
  private static final String UNRESERVED =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~";
  private static final boolean[] PLAIN = table(UNRESERVED + "/?:@!$&'()*+,;=[]");
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  private CacheKey() {}

  public static String of(String url) {
    if (isNormal(url)) {
      return url;
    }
    Matcher absolute = ABSOLUTE.matcher(url);
    if (!absolute.matches()) {
      return target(url);
    }
    String scheme = absolute.group(1).toLowerCase(Locale.ROOT);
    String host = absolute.group(2).toLowerCase(Locale.ROOT);
    return scheme
        + host.replaceFirst(scheme.equals("http://") ? ":(80)?$" : ":(443)?$", "")
        + target(absolute.group(3));
  }

  /** The key at a site. What lies under its origin goes by its path from there. */
  public static String of(String url, @Nullable String origin) {
    String key = of(url);
    if (origin == null || key.startsWith("/")) {
      return key;
    }
    String root = root(origin);
    return key.startsWith(root + "/") ? key.substring(root.length()) : key;
  }

  /** An origin as the start of keys: normal, and without a slash at its end. */
  public static String root(String origin) {
    return of(origin).replaceFirst("/+$", "");
  }

  static boolean isNormal(String url) {
    for (int i = 0; i < url.length(); i++) {
      if (url.charAt(i) >= PLAIN.length || !PLAIN[url.charAt(i)]) {
        return false;
      }
    }
    return url.startsWith("/") && !url.contains("/.") && !url.contains(Cmcd.ARGUMENT);
  }

  private static String target(String text) {
    String whole = escaped(text.contains("#") ? text.substring(0, text.indexOf('#')) : text);
    int mark = whole.indexOf('?');
    if (mark < 0) {
      return withoutDots(whole);
    }
    List<String> kept =
        Stream.of(whole.substring(mark + 1).split("&", -1))
            .filter(argument -> !argument.startsWith(Cmcd.ARGUMENT))
            .toList();
    return withoutDots(whole.substring(0, mark))
        + (kept.isEmpty() ? "" : "?" + String.join("&", kept));
  }

  private static String escaped(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < bytes.length; i++) {
      int next = bytes[i] & 0xff;
      boolean plain = next < PLAIN.length && PLAIN[next];
      if (next == '%'
          && i + 2 < bytes.length
          && HexFormat.isHexDigit(bytes[i + 1])
          && HexFormat.isHexDigit(bytes[i + 2])) {
        next = HexFormat.fromHexDigit(bytes[i + 1]) << 4 | HexFormat.fromHexDigit(bytes[i + 2]);
        plain = UNRESERVED.indexOf(next) >= 0;
        i += 2;
      }
      out.append(plain ? Character.toString(next) : "%" + HEX.toHexDigits((byte) next));
    }
    return out.toString();
  }

  private static String withoutDots(String path) {
    String[] segments = (path.startsWith("/") ? path.substring(1) : path).split("/", -1);
    Deque<String> kept = new ArrayDeque<>();
    for (int i = 0; i < segments.length; i++) {
      if (segments[i].equals("..")) {
        kept.pollLast();
      }
      if (!segments[i].equals(".") && !segments[i].equals("..")) {
        kept.add(segments[i]);
      } else if (i == segments.length - 1) {
        kept.add("");
      }
    }
    return "/" + String.join("/", kept);
  }

  private static boolean[] table(String members) {
    boolean[] table = new boolean[128];
    members.chars().forEach(member -> table[member] = true);
    return table;
  }
}
