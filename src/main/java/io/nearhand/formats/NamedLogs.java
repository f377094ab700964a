package io.nearhand.formats;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.BadInputException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.json.JsonFactory;

/** The formats whose fields have names. Each only splits a line into them. */
final class NamedLogs implements LogLine.Format {
  private static final Pattern VARIABLE = Pattern.compile("\\$(?:\\{(\\w+)}|(\\w+))");
  private static final Pattern DIRECTIVE =
      Pattern.compile(
          "(?s)\\s*(?:log_format\\s+\\S+\\s+(?:escape=\\w+\\s+)?(?=\\S)|(?='))(.*?)\\s*;?\\s*");
  private static final Pattern PIECE =
      Pattern.compile("(?s)'((?:[^'\\\\]|\\\\.)*+)'|\"((?:[^\"\\\\]|\\\\.)*+)\"|(\\S+)");

  /** The variables that hold spaces, or that stand right before another. */
  private static final Map<String, String> FORMS =
      Map.of(
          "time_local",
          "\\S++ [+-]\\d{4}",
          "time_iso8601",
          "[\\dT:-]{19}(?:Z|[+-]\\d\\d:\\d\\d)",
          "request",
          "[A-Z]++ \\S++(?: HTTP/[\\d.]++)?",
          "is_args",
          "\\??+",
          "uri",
          "[^?\\s\"]*+",
          "host",
          "[\\w.:\\[\\]-]*+",
          "http_host",
          "[\\w.:\\[\\]-]*+",
          "sent_http_content_range",
          "(?:bytes )?+[\\d*/-]*+");

  private final String name;
  private final Function<String, Map<String, String>> splitter;
  private final NamedFields fields;

  private NamedLogs(
      String name, ReadOptions options, Function<String, Map<String, String>> splitter) {
    this.name = name;
    this.splitter = splitter;
    fields = new NamedFields(options);
  }

  /** One object a line, also behind syslog's words. */
  static NamedLogs json(ReadOptions options) {
    JsonFactory factory = JsonValues.factory();
    return new NamedLogs(
        "json-log",
        options,
        line -> {
          Map<String, String> values = new HashMap<>();
          if (line.indexOf('{') < 0) {
            throw new BadInputException("it has no JSON object");
          }
          // Without escape=json, nginx writes bytes as no JSON does.
          try (JsonParser json =
              factory.createParser(
                  ObjectReadContext.empty(),
                  new String(
                      line.substring(line.indexOf('{')).replace("\\x", "%").getBytes(ISO_8859_1),
                      UTF_8))) {
            json.nextToken();
            JsonValues.flatten("", JsonValues.read(json), ReadOptions.DEFAULTS, values);
          } catch (JacksonException e) {
            throw new BadInputException("its JSON is not well formed, or nested too deep", e);
          }
          values.replaceAll((key, value) -> LogLines.bytewise(value));
          return values;
        });
  }

  /**
   * CloudFront's and other W3C logs, whose {@code #Fields} line may come again with other fields.
   */
  static NamedLogs w3c(ReadOptions options, boolean cloudFront) {
    List<String> names = new ArrayList<>();
    return new NamedLogs(
        cloudFront ? "cloudfront" : "w3c",
        options,
        line -> {
          if (line.startsWith("#Fields:")) {
            names.clear();
            Collections.addAll(names, line.substring("#Fields:".length()).strip().split("\\s+"));
          }
          if (line.startsWith("#")) {
            return Map.of();
          }
          String[] values = line.split(line.contains("\t") ? "\t" : " ", -1);
          if (values.length < names.size() || names.isEmpty()) {
            throw new BadInputException(
                "it has " + values.length + " fields, and the #Fields line " + names.size());
          }
          return zip(names, field -> values[field]);
        });
  }

  /**
   * By nginx's directive as it stands in the configuration, or by its bare format. No variable
   * gives back what it has matched, so no line can take long.
   */
  static NamedLogs nginx(String directive, ReadOptions options) {
    Matcher whole = DIRECTIVE.matcher(directive);
    String format =
        !whole.matches()
            ? directive.strip()
            : PIECE
                .matcher(whole.group(1))
                .results()
                .map(
                    piece ->
                        Stream.of(piece.group(1), piece.group(2), piece.group(3))
                            .filter(Objects::nonNull)
                            .findFirst()
                            .orElseThrow()
                            .replaceAll("\\\\([\"'\\\\])", "$1"))
                .collect(Collectors.joining());
    format = LogLines.bytewise(format.replace("\\t", "\t"));
    List<String> names = new ArrayList<>();
    StringBuilder regex = new StringBuilder();
    int done = 0;
    for (Matcher variable = VARIABLE.matcher(format); variable.find(); done = variable.end()) {
      String name = requireNonNullElse(variable.group(1), variable.group(2));
      names.add(name);
      regex
          .append(Pattern.quote(format.substring(done, variable.start())))
          .append('(')
          .append(form(name, format.substring(variable.end())))
          .append(')');
    }
    try {
      NamedFields.require(names);
    } catch (BadInputException e) {
      throw new BadInputException(
          "the log format will not do: "
              + e.getMessage()
              + ", as in $time_local, $status and $request",
          e);
    }
    Pattern pattern =
        Pattern.compile(
            regex + Pattern.quote(format.substring(done).stripTrailing()), Pattern.DOTALL);
    return new NamedLogs(
        "nginx",
        options,
        line -> {
          Matcher values = pattern.matcher(line);
          if (!values.matches()) {
            throw new BadInputException("it does not fit the log format");
          }
          return zip(names, field -> values.group(field + 1));
        });
  }

  private static String form(String variable, String after) {
    if (after.startsWith("\"") && !variable.matches("uri|is_args")) {
      return "(?:[^\"\\\\]++|\\\\.)*+";
    } else if (after.isBlank()) {
      return ".*+";
    }
    String until =
        "[^"
            + (after.startsWith("$")
                ? " "
                : String.format(Locale.ROOT, "\\x{%x}", (int) after.charAt(0)))
            + "]*+";
    boolean list =
        after.startsWith(" ")
            && variable.matches("upstream_.*|.*forwarded_for"); // As in "a, b : c".
    return FORMS.getOrDefault(variable, list ? until + "(?:(?<=,) [^ ]++| : [^ ]++)*+" : until);
  }

  private static Map<String, String> zip(List<String> names, IntFunction<String> values) {
    Map<String, String> named = new HashMap<>();
    IntStream.range(0, names.size())
        .forEach(field -> named.put(names.get(field), values.apply(field)));
    return named;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public @Nullable LogLine parse(String line) {
    Map<String, String> values = splitter.apply(line);
    return values.isEmpty() && line.startsWith("#") ? null : fields.read(values);
  }

  @Override
  public List<String> warnings() {
    return fields.warnings();
  }
}
