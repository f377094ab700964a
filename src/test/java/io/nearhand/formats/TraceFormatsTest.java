package io.nearhand.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.github.luben.zstd.Zstd;
import io.nearhand.SharedData;
import io.nearhand.engine.model.Request;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TraceFormatsTest {
  private static List<Request> read(byte[] file) throws IOException {
    List<Request> requests = new ArrayList<>();
    RequestReader.read(new ByteArrayInputStream(file), ReadOptions.DEFAULTS, requests::add);
    return requests;
  }

  private static byte[] records(long next) {
    ByteBuffer bytes = ByteBuffer.allocate(48).order(ByteOrder.LITTLE_ENDIAN);
    return bytes
        .putInt(5)
        .putLong(-1)
        .putInt(-1)
        .putLong(next)
        .putInt(-1)
        .putLong(7)
        .putInt(0)
        .putLong(next)
        .array();
  }

  @Test
  void aLogGivesItsServedGetsInVisits() throws IOException {
    String log =
        """
        a - - [01/Aug/2026:12:00:00 +0200] "GET /x?q=1 HTTP/1.1" 200 10
        b - bo [01/Aug/2026:10:00:01 +0000] "GET /say\\"hi\\" HTTP/2.0" 206 3 "-" "Agent \\" 404 1"
        a - - [01/Aug/2026:10:00:02 +0000] "POST /x HTTP/1.1" 200 10
        a - - [01/Aug/2026:10:00:03 +0000] "GET /gone HTTP/1.1" 404 10
        a - - [01/Aug/2026:10:00:04 +0000] "" 400 0

        a - - [01/Aug/2026:10:30:00 +0000] "GET /two words" 304 -
        a - - [01/Aug/2026:11:00:01 +0000] "GET /x HTTP/1.0" 200 -
        """;
    assertThat(read(log.getBytes(UTF_8)))
        .extracting(Request::object, Request::visit, Request::size)
        .containsExactly(
            tuple("/x?q=1", "a@1785578400", 10L), tuple("/say%22hi%22", "b@1785578401", null),
            tuple("/two%20words", "a@1785578400", null), tuple("/x", "a@1785582001", null));
  }

  @Test
  void theNasaLogHasItsKnownCounts() throws IOException {
    List<Request> requests =
        read(Files.readAllBytes(SharedData.file("weblog/nasa-1995-08-01.log")));
    assertThat(requests).hasSize(30_297);
    assertThat(requests.stream().map(Request::object).distinct()).hasSize(1739);
  }

  @ParameterizedTest
  @ValueSource(longs = {-1, 2, Long.MAX_VALUE, 0x7A5B3C1D2E4F6071L})
  void oracleGeneralIsUnsignedWhateverItsNextAccessesSay(long next) throws IOException {
    assertThat(read(records(next)))
        .extracting(Request::object, request -> request.time().getEpochSecond(), Request::size)
        .containsExactly(
            tuple("18446744073709551615", 5L, 4_294_967_295L), tuple("7", 4_294_967_295L, 0L));
  }

  @Test
  void aFileThatIsCutShortIsRefused() {
    assertThatThrownBy(() -> read(Arrays.copyOf(records(-1), 40)))
        .hasMessageContaining("record 2 is cut short");
    byte[] packed = Zstd.compress(records(-1));
    assertThatThrownBy(() -> read(Arrays.copyOf(packed, packed.length - 3)))
        .hasMessageContaining("damaged or cut short");
  }
}
