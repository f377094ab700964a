package io.nearhand.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.nearhand.SharedData;
import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.HeadSample;
import io.nearhand.engine.tiles.Dash;
import io.nearhand.engine.tiles.Grid;
import io.nearhand.engine.tiles.TileSizes;
import io.nearhand.engine.tiles.TileTable;
import io.nearhand.engine.tiles.TileUrls;
import io.nearhand.engine.tiles.Tiling;
import io.nearhand.engine.tiles.Title;
import io.nearhand.engine.tiles.ViewSink;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VideoFormatsTest {
  private static final TileTableReader.Shape TWO_BY_ONE =
      new TileTableReader.Shape(new Tiling(new Grid(2, 1), 1000), 2000, true);
  private static final String MANIFEST =
      """
      <MPD mediaPresentationDuration="PT3.5S"><BaseURL>../media/</BaseURL><Period>
        <SegmentTemplate media="$RepresentationID$/$Number%03d$.m4s" initialization="$RepresentationID$/init.mp4" duration="2" startNumber="0"/>
        <AdaptationSet><SupplementalProperty schemeIdUri="urn:mpeg:dash:srd:2014" value="0,1,0,1,1,2,1"/>
          <Representation id="right-low" bandwidth="1"/><Representation id="right" bandwidth="9"/></AdaptationSet>
        <AdaptationSet><SupplementalProperty schemeIdUri="urn:mpeg:dash:srd:2014" value="0,0,0,1,1,2,1"/>
          <Representation id="left" bandwidth="9"/><Representation id="left-low" bandwidth="1"/></AdaptationSet>
      </Period></MPD>
      """;

  private static InputStream file(String text) {
    return new ByteArrayInputStream(text.replace('~', '\n').getBytes(UTF_8));
  }

  private static VideoOptions about(String angles, String axes, String url) {
    return new VideoOptions("v", "1", angles, axes, null, null, null, url);
  }

  private static HeadSample gaze(String text, String angles, String axes) throws IOException {
    List<HeadSample> samples = new ArrayList<>();
    HeadTraceReader.read(
        file(text),
        ReadOptions.DEFAULTS,
        about(angles, axes, null),
        ViewSink.of(samples::add, tiles -> {}));
    return samples.get(0);
  }

  private static Dash manifest(InputStream in, String url) throws IOException {
    List<Dash> read = new ArrayList<>();
    DashReader.read(in, about(null, null, url), read::add);
    return read.get(0);
  }

  /** Each quaternion is a turn of 90° to the right about the up axis, after one of 30° upward. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "seconds,yaw,pitch~0,90,30 | |",
        "seconds,yaw,pitch~0,-1.570796,-0.523599 | radians | left-down",
        "seconds,qx,qy,qz,qw~0,0.183013,-0.683013,0.183013,0.683013 | | opengl",
        "t,w,x,y,z~0,0.683013,-0.183013,0.683013,0.183013 | | unity",
        "seconds,qx,qy,qz,qw~0,-0.183013,-0.183013,-0.683013,0.683013 | | z-up"
      })
  void everyConventionGivesTheSameGaze(String text, String angles, String axes) throws IOException {
    assertThat(gaze(text, angles, axes).yaw()).isCloseTo(90, within(0.001));
    assertThat(gaze(text, angles, axes).pitch()).isCloseTo(30, within(0.001));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "seconds,yaw,pitch~0,0,200 | | line 2: pitch 200.0 degrees is not between",
        "seconds,yaw,pitch~0,90,30 | radians | line 2: yaw 90.0 radians is not between",
        "seconds,qx,qy,qz,qw~0,0,0,0,0 | | line 2: the quaternion has length 0.0",
        "no. frames, tile numbers~1, 5, 201 | | line 2: a 20x10 grid has no tile above 200"
      })
  void refusesAnImpossibleGaze(String text, String angles, String cause) {
    assertThatThrownBy(() -> gaze(text, angles, null)).hasMessageContaining(cause);
  }

  @Test
  void readsTheManifestThatGpacWrites() throws IOException {
    try (InputStream in = Files.newInputStream(SharedData.file("video/coaster2_10x5.mpd"))) {
      Dash dash = manifest(in, null);
      assertThat(dash.tiling()).isEqualTo(new Tiling(new Grid(10, 5), 1000));
      assertThat(dash.segments()).isEqualTo(60);
      assertThat(dash.initializations())
          .containsExactly("coaster2_500mbps_10x5_dash_track1_init.mp4");
      assertThat(dash.high().get(49).url(59))
          .isEqualTo("coaster2_500mbps_10x5_dash_track51_1593.m4s");
      assertThat(dash.foundation())
          .hasSize(51)
          .extracting(track -> track.url(1))
          .startsWith("coaster2_500mbps_10x5_dash_track1_27.m4s", "empty_10x5_dash_track2_27.m4s");
    }
  }

  @Test
  void aManifestsUrlsLeadBackToTheirTiles() throws IOException {
    Dash dash = manifest(file(MANIFEST), "https://cdn.example/v2/lists/a.mpd");
    assertThat(dash.segments()).isEqualTo(2);
    assertThat(dash.high().get(1).url(1)).isEqualTo("https://cdn.example/v2/media/right/001.m4s");
    TileUrls urls = new TileUrls();
    urls.add("v", dash);
    assertThat(urls.find("/edge/v2/media/right/001.m4s?key=7"))
        .contains(new TileUrls.Piece("v", 3));
    assertThat(urls.find("v2/media/left-low/000.m4s")).contains(new TileUrls.Piece("v", -1));
    assertThat(urls.find("/v2/media/left/init.mp4")).contains(new TileUrls.Piece("v", -1));
    assertThat(urls.find("v2/media/right/002.m4s")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "<MPD | <!DOCTYPE MPD [<!ENTITY e SYSTEM 'absent.txt'>]><MPD | a DOCTYPE is not allowed",
        "</Period> | `` | not well formed",
        "0,1,0,1,1,2,1 | 0,3,0,1,1,4,1 | do not fill an even 2x1 grid",
        "$Number%03d$ | all | no SegmentTemplate with $Number$",
        "srd:2014 | other | the video is not tiled",
        "PT3.5S | soon | is not like PT1M30S"
      })
  void refusesABadManifest(String right, String wrong, String cause) {
    assertThatThrownBy(() -> manifest(file(MANIFEST.replace(right, wrong)), null))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void halfSecondSizesAddUpToTheirSegments() throws IOException {
    List<TileTable> tables = new ArrayList<>();
    Tiling tiling = new Tiling(Grid.DEFAULT, 1000);
    try (InputStream in = Files.newInputStream(SharedData.file("video/diving-tile-sizes.csv"))) {
      assertThat(
              TileTableReader.readSizes(
                      in,
                      ReadOptions.DEFAULTS,
                      VideoOptions.DEFAULTS,
                      new TileTableReader.Shape(tiling, 60_000, false),
                      tables::add)
                  .warnings())
          .singleElement()
          .asString()
          .contains("0.5 s");
    }
    assertThat(
            TileSizes.of(new Title("diving", tiling, 60, 0, null), 1, tables.get(0), null, null)
                .of(1))
        .isEqualTo(3881 + 3887);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "segment,tile0,tile1,tile2~0,1,1,1 | there are 3 tiles, but the video's manifest has a 2x1"
            + " grid",
        "segment,tile0,tile1~0,1,1~1,1,1~2,1,1 | the table lasts 3.0 s, but the video's manifest"
            + " 2.0 s",
        "segment,tile0,tile1~0,1,1~2,1,1 | line 3: row 2 is out of turn",
        "A title~segment,tile0,tile1~0,1 | line 3: the row has 1 tiles",
        "segment,x,y,width,height~0,120,40,300,200 | as shares of the frame"
      })
  void refusesATableThatDisagreesWithItsVideo(String text, String cause) {
    assertThatThrownBy(
            () ->
                TileTableReader.readSaliency(
                    file(text),
                    ReadOptions.DEFAULTS,
                    VideoOptions.DEFAULTS,
                    TWO_BY_ONE,
                    table -> {}))
        .hasMessageContaining(cause);
  }

  @Test
  void sizesFollowANewGridByArea() {
    TileTable table = new TileTable(new Grid(2, 1), 1000, new float[] {600, 1200});
    assertThat(
            IntStream.range(0, 6)
                .map(
                    TileSizes.of(
                            new Title("v", new Tiling(new Grid(3, 2), 1000), 1, 0, null),
                            1,
                            table,
                            null,
                            null)
                        ::of))
        .containsExactly(200, 300, 400, 200, 300, 400);
  }

  @Test
  void aBoxWeighsTheTilesUnderItAndWrapsRound() throws IOException {
    List<TileTable> tables = new ArrayList<>();
    TileTableReader.readSaliency(
        file("segment,x,y,width,height,weight~0,0.9,0.2,0.4,0.5,100"),
        ReadOptions.DEFAULTS,
        VideoOptions.DEFAULTS,
        TWO_BY_ONE,
        tables::add);
    TileSizes weights =
        TileSizes.of(new Title("v", TWO_BY_ONE.tiling(), 2, 0, null), 1, tables.get(0), null, null);
    assertThat(List.of(weights.of(0), weights.of(1))).containsExactly(75, 25);
    assertThat(tables.get(0).rows()).isEqualTo(2);
  }
}
