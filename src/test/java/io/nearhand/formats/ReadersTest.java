package io.nearhand.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Position;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.TrailPoint;
import io.nearhand.engine.tiles.ViewSink;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReadersTest {
  private interface Format<T> {
    Reading read(InputStream file, ReadOptions options, Consumer<T> sink) throws IOException;
  }

  private static <T> List<T> read(Format<T> format, byte[] file, ReadOptions options)
      throws IOException {
    List<T> rows = new ArrayList<>();
    format.read(new ByteArrayInputStream(file), options, rows::add);
    return rows;
  }

  private static <T> List<T> read(Format<T> format, String text) throws IOException {
    return read(format, text.getBytes(UTF_8), ReadOptions.DEFAULTS);
  }

  private static Reading requests(InputStream file, ReadOptions options, Consumer<Request> sink)
      throws IOException {
    return RequestReader.read(file, options, sink::accept);
  }

  private static Reading baskets(InputStream file, ReadOptions options, Consumer<Request> sink)
      throws IOException {
    return BasketReader.read(file, options, sink::accept);
  }

  private static byte[] gzip(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(text.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "object,time,size\ncafé,1700000000.5,1200\n",
        "\uFEFFObject ID;Timestamp;Bytes\r\ncafé;1700000000,5;1 200\r\n\r\n",
        "sep=|\nurl|time|size|note\n\"café\"|1700000000500|1.2kB|ignored",
        "Requests, \"final\n\n"
            + "object\ttime\tsize\n"
            + " café \t2023-11-14T23:13:20.5+01:00\t1200\n"
            + "object\ttime\tsize\n"
      })
  void readsOneRequestHoweverItWasSaved(String text) throws IOException {
    Request expected =
        new Request("café", Instant.parse("2023-11-14T22:13:20.500Z"), null, 1200L, null, null);
    for (byte[] file :
        List.of(text.getBytes(UTF_8), text.getBytes(StandardCharsets.UTF_16), gzip(text))) {
      assertThat(read(ReadersTest::requests, file, ReadOptions.DEFAULTS)).containsExactly(expected);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "object,size~a,1~b,big | line 3: size 'big' is not a size",
        "object,size~a,-1 | line 2: size '-1'",
        "object,time~a,03/04/2026 | line 2: time '03/04/2026' could have the day or the month"
            + " first",
        "object,time~a,2026-02-30 | line 2: time '2026-02-30' is not a real date",
        "object,visit~,1 | line 2: object is missing",
        "object,visit~a,b,c | line 2: the row has 3 fields",
        "object,visit~a,1~\"b,2 | line 3: a quote is misplaced",
        "object,x,y~a,1, | line 2: a position needs both",
        "object,lat,lon~a,135,34 | are lat and lon swapped?",
        "thing,time~a,1 | line 1: there is no column 'object'",
        "~ | the file is empty"
      })
  void namesTheLineAndTheCause(String lines, String message) {
    assertThatThrownBy(() -> read(ReadersTest::requests, lines.replace('~', '\n')))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void readsAFourteenDigitTimeAsADate() throws IOException {
    assertThat(read(ReadersTest::requests, "object,time\na,20260331140500\n"))
        .extracting(Request::time)
        .containsExactly(Instant.parse("2026-03-31T14:05:00Z"));
  }

  @Test
  void refusesAGzipFileThatIsCutShort() throws IOException {
    byte[] whole = gzip("object\n" + "a\n".repeat(100_000));
    assertThatThrownBy(
            () ->
                read(
                    ReadersTest::requests,
                    Arrays.copyOf(whole, whole.length - 9),
                    ReadOptions.DEFAULTS))
        .hasMessageContaining("damaged or cut short");
  }

  @Test
  void readsEveryCatalogueColumn() throws IOException {
    assertThat(
            read(
                CatalogueReader::read,
                "id,url,lat,lon,app,priority,ttl,layers,latency,after\n"
                    + "a,/a.glb,43.5,-79,maps,high,10min,20+40,35,b+c\n"))
        .containsExactly(
            new CatalogueEntry(
                "a",
                60L,
                "/a.glb",
                Position.ofDegrees(43.5, -79, 0),
                "maps",
                2,
                Duration.ofMinutes(10),
                List.of(20L, 40L),
                Duration.ofMillis(35),
                List.of("b", "c")));
  }

  @Test
  void refusesAnObjectThatIsListedTwice() {
    assertThatThrownBy(() -> read(CatalogueReader::read, "object,size\na,1\na,2\n"))
        .hasMessage("line 3: object 'a' is listed twice");
  }

  @ParameterizedTest
  @ValueSource(strings = {"1,2 ,\n\n3\n", "1  2 \n3", "1\t2\r\n3\r\n"})
  void splitsBasketsAtTheirDelimiter(String text) throws IOException {
    assertThat(read(ReadersTest::baskets, text))
        .extracting(Request::visit, Request::object)
        .containsExactly(tuple("1", "1"), tuple("1", "2"), tuple("2", "3"));
  }

  @Test
  void aTrailNeedsPositions() throws IOException {
    assertThat(read(TrailReader::read, "visit,time,x,y\nv,-5,1,2\n"))
        .containsExactly(
            new TrailPoint("v", Instant.ofEpochSecond(-5), Position.ofMetres(1, 2, 0)));
    assertThatThrownBy(() -> read(TrailReader::read, "visit,time\nv,5\n"))
        .hasMessageContaining("line 2: the position is missing");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "object,size~a,1~Total,1 | last row starts with 'Total'",
        "object,time~a,20260101~b,20260331 | dates such as 20260331",
        "```csv~object,time~a,46082.41~b,46095.5~``` | day numbers"
      })
  void warnsOfWhatASpreadsheetMayHaveDone(String lines, String warning) throws IOException {
    Reading reading =
        requests(
            new ByteArrayInputStream(lines.replace('~', '\n').getBytes(UTF_8)),
            ReadOptions.DEFAULTS,
            request -> {});
    assertThat(reading.rows()).isEqualTo(2);
    assertThat(reading.warnings()).singleElement().asString().contains(warning);
  }

  @Test
  void warnsOfHeadTracesInRadians() throws IOException {
    byte[] file =
        ("video,viewer,seconds,yaw,pitch\n" + "v,1,0,3.1,-0.4\n".repeat(100)).getBytes(UTF_8);
    assertThat(
            HeadTraceReader.read(
                    new ByteArrayInputStream(file),
                    ReadOptions.DEFAULTS,
                    VideoOptions.DEFAULTS,
                    ViewSink.of(gaze -> {}, tiles -> {}))
                .warnings())
        .singleElement()
        .asString()
        .contains("radians");
  }
}
