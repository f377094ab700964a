package io.nearhand.engine.workload;

import static java.util.Objects.requireNonNull;

import io.nearhand.engine.model.HeadSample;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.GammaDistribution;
import org.apache.commons.math3.random.Well19937c;

/**
 * The CAVE paper's workloads, grown from some head traces. Each video becomes ten times as long,
 * and gets a popularity from a gamma distribution. A viewer leaves at a time from a Zipf-Mandelbrot
 * law, and for each lap of the original follows a viewer of it, with Gaussian noise.
 */
public final class GrownAudience {
  /** The paper's workloads, by their viewers. */
  public enum Preset {
    A(955),
    B(1910);

    private final int viewers;

    Preset(int viewers) {
      this.viewers = viewers;
    }
  }

  private static final int LAPS = 10;
  private static final double GAMMA_SHAPE = 0.5;
  private static final int LEAVING_STEPS = 100;
  private static final double LEAVING_OFFSET = 5;
  private static final double NOISE_DEGREES = 5;

  private final long seed;
  private final List<String> videos;
  private final Map<String, List<List<HeadSample>>> traces = new TreeMap<>();
  private final double[] popularity;

  public GrownAudience(long seed, List<HeadSample> originals) {
    this.seed = seed;
    originals.stream()
        .collect(
            Collectors.groupingBy(
                sample -> List.of(sample.video(), sample.viewer()),
                LinkedHashMap::new,
                Collectors.toList()))
        .values()
        .forEach(
            trace ->
                traces
                    .computeIfAbsent(trace.get(0).video(), unused -> new ArrayList<>())
                    .add(trace));
    videos = List.copyOf(traces.keySet());
    popularity = new GammaDistribution(new Well19937c(seed), GAMMA_SHAPE, 1).sample(videos.size());
  }

  /**
   * One audience. The {@code later} one has the same tastes, but follows the other half of the
   * original viewers, so that a plan made from the first is not scored on what it has seen.
   */
  public void play(Preset preset, boolean later, Consumer<HeadSample> sink) {
    Random random = new Random(HashCommon.murmurHash3(2 * seed + (later ? 1 : 0)));
    double[] leaving =
        IntStream.rangeClosed(1, LEAVING_STEPS)
            .mapToDouble(step -> 1 / (step + LEAVING_OFFSET))
            .toArray();
    for (int viewer = 1; viewer <= preset.viewers; viewer++) {
      String video = videos.get(draw(popularity, random));
      List<List<HeadSample>> all = requireNonNull(traces.get(video));
      List<List<HeadSample>> own =
          all.size() == 1
              ? all
              : later ? all.subList(all.size() / 2, all.size()) : all.subList(0, all.size() / 2);
      double lapSeconds =
          Math.floor(
                  all.stream()
                      .flatMap(List::stream)
                      .mapToDouble(HeadSample::seconds)
                      .max()
                      .orElseThrow())
              + 1;
      double leaves = LAPS * lapSeconds * (draw(leaving, random) + 1) / LEAVING_STEPS;
      for (int lap = 0; lap * lapSeconds < leaves; lap++) {
        double yawNoise = NOISE_DEGREES * random.nextGaussian();
        double pitchNoise = NOISE_DEGREES * random.nextGaussian();
        for (HeadSample sample : own.get(random.nextInt(own.size()))) {
          double seconds = Math.rint(1000 * (lap * lapSeconds + sample.seconds())) / 1000;
          if (seconds < leaves) {
            sink.accept(
                new HeadSample(
                    video,
                    (later ? "later-" : "viewer-") + viewer,
                    seconds,
                    Math.rint(Math.IEEEremainder(sample.yaw() + yawNoise, 360)),
                    Math.rint(Math.max(-180, Math.min(180, sample.pitch() + pitchNoise))),
                    null));
          }
        }
      }
    }
  }

  private static int draw(double[] weights, Random random) {
    double left = random.nextDouble() * DoubleStream.of(weights).sum();
    int index = 0;
    for (; index < weights.length - 1 && left >= weights[index]; index++) {
      left -= weights[index];
    }
    return index;
  }
}
