package io.nearhand.engine.workload;

import io.nearhand.engine.model.HeadSample;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Viewers of a library of 360° videos that differ in popularity. Each video has a subject that
 * moves round the viewer. Viewers follow it, more closely in some videos, and many leave early.
 */
public final class Audience {
  private static final List<String> VIDEOS =
      List.of(
          "reef-dive",
          "city-flight",
          "concert",
          "safari",
          "ski-run",
          "cathedral",
          "volcano",
          "harbour");
  private static final int SECONDS = 60;
  private static final int SAMPLES_PER_SECOND = 2;
  private static final double MEAN_SECONDS_WATCHED = 70;

  /** The share of a viewer's distance from the subject that is left one sample later. */
  private static final double PERSISTENCE = 0.9;

  private Audience() {}

  /** The head traces of viewers who arrive at random over a period. */
  public static List<HeadSample> traces(long seed, int viewers, Instant start, Duration period) {
    Random random = new Random(seed);
    Zipf popularity = new Zipf(VIDEOS.size(), 1);
    List<HeadSample> samples = new ArrayList<>();
    for (int viewer = 1; viewer <= viewers; viewer++) {
      int video = popularity.next(random);
      Instant started = start.plusSeconds((long) (random.nextDouble() * period.toSeconds()));
      double watched =
          Math.min(SECONDS, 1 - MEAN_SECONDS_WATCHED * StrictMath.log(1 - random.nextDouble()));
      double restlessness = 8 + 6 * (video % 3);
      double yawAway = 0;
      double pitch = 0;
      for (int sample = 0; sample < watched * SAMPLES_PER_SECOND; sample++) {
        double seconds = (double) sample / SAMPLES_PER_SECOND;
        yawAway = PERSISTENCE * yawAway + restlessness * random.nextGaussian();
        pitch =
            Math.max(
                -90, Math.min(90, PERSISTENCE * pitch + restlessness / 3 * random.nextGaussian()));
        double subject = 70 * StrictMath.sin(seconds / (6 + video));
        samples.add(
            new HeadSample(
                VIDEOS.get(video),
                "viewer-" + viewer,
                seconds,
                Math.rint(Math.IEEEremainder(subject + yawAway, 360)),
                Math.rint(pitch),
                started));
      }
    }
    return samples;
  }
}
