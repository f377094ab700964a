package io.nearhand.engine.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class RecorderTest {
  private final Recorder recorder = new Recorder();

  private void add(String object, Integer second, Long size) {
    recorder.add(
        new Request(
            object, second == null ? null : Instant.ofEpochSecond(second), null, size, null, null));
  }

  private static List<String> described(Requests requests) {
    Requests.Cursor cursor = requests.cursor();
    return IntStream.range(0, requests.length())
        .mapToObj(i -> requests.catalogue().names().name(cursor.object(i)) + ":" + cursor.size(i))
        .toList();
  }

  @Test
  void ordersByTimeWithTiesAndUntimedRowsInFileOrder() {
    add("a", null, null);
    add("b", 5, null);
    add("c", -2, null);
    add("d", null, null);
    add("e", 5, null);
    assertThat(described(recorder.finish())).containsExactly("c:1", "d:1", "a:1", "b:1", "e:1");
  }

  @Test
  void aSizeIsTheCataloguesThenTheRequestsThenTheLargestThenTheMean() {
    recorder.describe(CatalogueEntry.of("listed", 100));
    add("listed", 0, 7L);
    add("seen", 0, 20L);
    add("seen", 0, 10L);
    add("seen", 0, null);
    add("unsized", 0, null);
    assertThat(described(recorder.finish()))
        .containsExactly("listed:100", "seen:20", "seen:10", "seen:20", "unsized:60");
    assertThat(recorder.assumptions())
        .containsExactly("The mean size stands in for 1 object without one.");
  }

  @Property(seed = "1", tries = 10)
  void numberedRequestsAreRecordedAsTheirTextsWouldBe(@ForAll long seed) {
    Random random = new Random(seed);
    long[] pool =
        LongStream.range(0, 30_000).map(i -> i % 3 == 0 ? random.nextLong() : i - 1).toArray();
    Recorder numbered = new Recorder();
    Recorder spelled = new Recorder();
    spelled.describe(CatalogueEntry.of("a text, after which numbers are texts too", 0));
    for (int batch = 0; batch < 12; batch++) {
      long[] ids = random.ints(4000, 0, pool.length).mapToLong(i -> pool[i]).toArray();
      long[] sizes = random.longs(ids.length, 0, 4).toArray();
      long[] times = random.longs(ids.length, 0, 1000).toArray();
      numbered.addNumbered(ids, sizes, times, ids.length);
      spelled.addNumbered(ids, sizes, times, ids.length);
    }
    assertThat(described(numbered.finish())).isEqualTo(described(spelled.finish()));
    assertThat(numbered.catalogue().totalBytes()).isEqualTo(spelled.catalogue().totalBytes());
  }

  @Test
  void aColumnGivesBackRunsAndWideValuesFromMemoryAndFromItsFile() {
    Random random = new Random(1);
    long[] values =
        LongStream.range(0, 1_500_000)
            .map(
                i ->
                    switch ((int) (i / 100_000 % 3)) {
                      case 0 -> i / 1000 - 7;
                      case 1 -> random.nextLong();
                      default -> (5L << 32) + Integer.toUnsignedLong(random.nextInt());
                    })
            .toArray();
    LongColumn column = new LongColumn();
    column.addAll(values, values.length);
    assertThat(Arrays.mismatch(column.toArray(), values)).isEqualTo(-1);
  }
}
