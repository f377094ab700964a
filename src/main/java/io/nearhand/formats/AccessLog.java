package io.nearhand.formats;

import static io.nearhand.engine.model.BadInputException.quote;
import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Ids;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.RequestSink;
import it.unimi.dsi.fastutil.objects.Object2ObjectLinkedOpenHashMap;
import java.io.BufferedReader;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.ResolverStyle;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A web server's log in the Common or the combined format. Its requests are the GETs answered 200,
 * 206 or 304, and a client's visit ends after 30 idle minutes.
 */
public final class AccessLog {
  private static final Duration IDLE = Duration.ofMinutes(30);
  private static final int MAX_CLIENTS = 100_000;
  private static final Pattern HINT =
      Pattern.compile("\\S+ \\S+ .{0,200}\\[\\d\\d?/\\w{3}/\\d{4}:[^]]{0,40}] \".*");
  private static final Pattern LINE =
      Pattern.compile(
          "(\\S+) \\S+ \\S+ \\[([^]]+)] \"(.*?)(?<!\\\\)\" (\\d{3}) (\\d{1,15}|-)( .*)?",
          Pattern.DOTALL);
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("d/MMM/uuuu:HH:mm:ss Z", Locale.US)
          .withResolverStyle(ResolverStyle.STRICT);
  private static final Set<String> SERVED = Set.of("200", "206", "304");
  private static final Pattern HIT =
      Pattern.compile("(?i).* \"?(hit|stale|updating|revalidated)\"?");
  private static final Pattern MISS = Pattern.compile("(?i).* \"?(miss|expired|bypass|pass)\"?");

  /** A request, and whether a cache had it, if the line ends by saying so. */
  public record Logged(Request request, @Nullable Boolean hit) {}

  private record Visit(String id, Instant last) {}

  private final Object2ObjectLinkedOpenHashMap<String, Visit> visits =
      new Object2ObjectLinkedOpenHashMap<>();
  private String lastStamp = "";
  private Instant lastTime = Instant.EPOCH;

  static boolean matches(List<String> head) {
    return head.stream().anyMatch(line -> HINT.matcher(Records.strip(line)).matches());
  }

  static Reading read(BufferedReader text, RequestSink sink) throws IOException {
    AccessLog log = new AccessLog();
    long number = 0;
    long requests = 0;
    for (String line; (line = text.readLine()) != null; ) {
      number++;
      try {
        Logged logged = log.parse(Records.strip(line));
        if (logged != null) {
          sink.add(logged.request());
          requests++;
        }
      } catch (BadInputException e) {
        throw new BadInputException("line " + number + ": " + e.getMessage(), e);
      }
    }
    return new Reading("access-log", requests, List.of());
  }

  /** Reads the next line. Null if it holds no request. */
  public @Nullable Logged parse(String line) {
    if (line.isEmpty() || line.startsWith("#")) {
      return null;
    }
    Matcher fields = LINE.matcher(line);
    if (!fields.matches()) {
      throw new BadInputException(
          quote(line) + " is in neither the Common nor the combined log format");
    }
    String asked = fields.group(3);
    if (!asked.startsWith("GET ") || !SERVED.contains(fields.group(4))) {
      return null;
    }
    int protocol = asked.lastIndexOf(" HTTP/");
    String url = asked.substring("GET".length(), protocol < 0 ? asked.length() : protocol).strip();
    String object = Ids.check("the path", url.isEmpty() ? url : CacheKey.of(url));
    Instant time = time(fields.group(2));
    // Only a full answer shows how large the object is, and one of no bytes was broken off.
    Long size =
        fields.group(4).equals("200") && !fields.group(5).matches("-|0+")
            ? Long.valueOf(fields.group(5))
            : null;
    String session = Cmcd.sessionOfUrl(url);
    String rest = requireNonNullElse(fields.group(6), "");
    return new Logged(
        new Request(
            object,
            time,
            session == null ? visit(fields.group(1), time) : session,
            size,
            null,
            null),
        HIT.matcher(rest).matches()
            ? Boolean.TRUE
            : MISS.matcher(rest).matches() ? Boolean.FALSE : null);
  }

  private Instant time(String stamp) {
    if (!stamp.equals(lastStamp)) {
      try {
        lastTime = Times.check(OffsetDateTime.parse(stamp, TIME).toInstant());
      } catch (DateTimeException e) {
        throw new BadInputException(
            quote(stamp) + " is not a time such as 31/Mar/2026:14:05:00 +0000", e);
      }
      lastStamp = stamp;
    }
    return lastTime;
  }

  /** A gap counts either way, since logs are often joined newest first. */
  private String visit(String client, Instant time) {
    Visit open = visits.get(client);
    boolean goesOn = open != null && Duration.between(open.last(), time).abs().compareTo(IDLE) <= 0;
    String id =
        open != null && goesOn
            ? open.id()
            : Ids.check("the client", client + "@" + time.getEpochSecond());
    visits.putAndMoveToLast(client, new Visit(id, time));
    if (visits.size() > MAX_CLIENTS) {
      visits.removeFirst();
    }
    return id;
  }
}
