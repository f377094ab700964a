package io.nearhand.engine.workload;

import io.nearhand.engine.model.BadInputException;
import java.util.List;
import java.util.Random;
import java.util.function.IntToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * How every object is cut into layers, and how its requests fall on the versions.
 *
 * @param sizes of each layer in bytes, lowest first
 * @param shares of each version; any weights, which are scaled to add up to 1
 */
public record Layering(List<Long> sizes, List<Double> shares) {
  /** The most layers in an object. */
  public static final int MAX_LAYERS = 64;

  public Layering {
    checkCount(sizes.size());
    if (sizes.size() != shares.size()) {
      throw new BadInputException(
          sizes.size() + " layers need as many version shares, not " + shares.size());
    }
    double sum = shares.stream().mapToDouble(Double::doubleValue).sum();
    if (sum <= 0 || !Double.isFinite(sum)) {
      throw new BadInputException("the version shares must add up to a number above 0");
    }
    shares = shares.stream().map(share -> share / sum).toList();
  }

  /**
   * The Layered LRU paper's family: of V versions, the v-th is asked for in proportion to (V - v +
   * 1)^m, and layer l takes a part of the object in proportion to l^n.
   */
  public static Layering family(int versions, double m, double n, long objectBytes) {
    checkCount(versions);
    if (!(Math.abs(m) <= 100 && Math.abs(n) <= 100)) {
      throw new BadInputException("m and n must be between -100 and 100");
    }
    double[] upTo = new double[versions + 1];
    for (int layer = 1; layer <= versions; layer++) {
      upTo[layer] = upTo[layer - 1] + StrictMath.pow(layer, n);
    }
    IntToLongFunction bytes = layer -> Math.round(objectBytes * (upTo[layer] / upTo[versions]));
    return new Layering(
        IntStream.rangeClosed(1, versions)
            .mapToObj(layer -> bytes.applyAsLong(layer) - bytes.applyAsLong(layer - 1))
            .toList(),
        IntStream.rangeClosed(1, versions)
            .mapToObj(version -> StrictMath.pow(versions - version + 1, m))
            .toList());
  }

  /** Draws a version, counted from 1. */
  int draw(Random random) {
    double left = random.nextDouble();
    int version = 1;
    for (; version < shares.size() && left >= shares.get(version - 1); version++) {
      left -= shares.get(version - 1);
    }
    return version;
  }

  private static void checkCount(int layers) {
    if (layers < 1 || layers > MAX_LAYERS) {
      throw new BadInputException("an object has 1 to " + MAX_LAYERS + " layers, not " + layers);
    }
  }

  @Override
  public String toString() {
    return sizes.stream().map(String::valueOf).collect(Collectors.joining("+"));
  }
}
