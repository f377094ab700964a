package io.nearhand.engine.workload;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Position;
import it.unimi.dsi.fastutil.ints.IntArrayFIFOQueue;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Ground in cells of one metre, some of them blocked, and the shortest ways over it. */
public final class Region {
  /** A box on the ground, by its centre and half its sides. */
  public record Obstacle(double x, double y, double halfX, double halfY) {}

  private static final int[][] STEPS = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
  private static final int UNREACHED = Short.MAX_VALUE;

  private final int side;
  private final double west;
  private final double south;
  private final BitSet blocked = new BitSet();
  private final int entrance;

  /** A square in the middle of the obstacles. Only its largest connected ground counts as free. */
  Region(int side, List<Obstacle> obstacles) {
    this.side = side;
    west = Math.rint(middle(obstacles.stream().mapToDouble(Obstacle::x)) - side / 2.0);
    south = Math.rint(middle(obstacles.stream().mapToDouble(Obstacle::y)) - side / 2.0);
    for (Obstacle box : obstacles) {
      int from = (int) Math.max(0, Math.ceil(box.x() - box.halfX() - west));
      int to = (int) Math.min(side - 1, Math.floor(box.x() + box.halfX() - west));
      for (int row = (int) Math.max(0, Math.ceil(box.y() - box.halfY() - south));
          from <= to && row < side && row <= box.y() + box.halfY() - south;
          row++) {
        blocked.set(row * side + from, row * side + to + 1);
      }
    }
    BitSet largest = new BitSet();
    BitSet seen = (BitSet) blocked.clone();
    for (int cell = seen.nextClearBit(0); cell < side * side; cell = seen.nextClearBit(cell)) {
      short[] steps = stepsTo(cell);
      BitSet ground = new BitSet();
      IntStream.range(0, steps.length)
          .filter(each -> steps[each] != UNREACHED)
          .forEach(ground::set);
      seen.or(ground);
      largest = ground.cardinality() > largest.cardinality() ? ground : largest;
    }
    int centre = side / 2 * side + side / 2;
    entrance =
        largest.stream()
            .boxed()
            .min(Comparator.comparingDouble(cell -> metres(cell, centre)))
            .orElseThrow(
                () ->
                    new BadInputException(
                        "the obstacles leave no free ground in the middle of the map"));
    blocked.set(0, side * side);
    blocked.andNot(largest);
  }

  /** Boxes of 4 to 12 m that cover about a sixth of a square. */
  static List<Obstacle> scatter(int side, Random random) {
    return Stream.generate(
            () ->
                new Obstacle(
                    random.nextInt(side),
                    random.nextInt(side),
                    2 + random.nextInt(5),
                    2 + random.nextInt(5)))
        .limit(side * side / 450)
        .toList();
  }

  /** The free cell nearest to the centre. */
  int entrance() {
    return entrance;
  }

  /** The cell so far from another, or -1 if that is blocked or outside. */
  int offset(int cell, int east, int north) {
    int x = cell % side + east;
    int y = cell / side + north;
    return x < 0 || y < 0 || x >= side || y >= side || blocked.get(y * side + x)
        ? -1
        : y * side + x;
  }

  Position position(int cell) {
    return Position.ofMetres(west + cell % side, south + Math.floorDiv(cell, side), 0);
  }

  double metres(int from, int to) {
    int east = to % side - from % side;
    int north = to / side - from / side;
    return Math.sqrt(east * east + north * north);
  }

  /** The direction from one cell to another, in radians. */
  double bearing(int from, int to) {
    return StrictMath.atan2(
        Math.floorDiv(to, side) - Math.floorDiv(from, side), to % side - from % side);
  }

  /** Whether no obstacle lies between two cells. */
  boolean sees(int from, int to) {
    int samples = (int) Math.ceil(metres(from, to));
    int east = to % side - from % side;
    int north = to / side - from / side;
    return IntStream.range(1, samples)
        .allMatch(
            i ->
                offset(
                        from,
                        Math.round((float) east * i / samples),
                        Math.round((float) north * i / samples))
                    >= 0);
  }

  /** By cell, the steps of the shortest way from it to a goal. */
  short[] stepsTo(int goal) {
    short[] steps = new short[side * side];
    Arrays.fill(steps, (short) UNREACHED);
    steps[goal] = 0;
    IntArrayFIFOQueue frontier = new IntArrayFIFOQueue();
    for (frontier.enqueue(goal); !frontier.isEmpty(); ) {
      int cell = frontier.dequeueInt();
      for (int[] step : STEPS) {
        int next = offset(cell, step[0], step[1]);
        if (next >= 0 && steps[next] == UNREACHED && steps[cell] + 1 < UNREACHED) {
          steps[next] = (short) (steps[cell] + 1);
          frontier.enqueue(next);
        }
      }
    }
    return steps;
  }

  /** One step along a shortest way; of two, the one that is straighter to the goal. */
  int towards(int goal, short[] steps, int cell) {
    int best = cell;
    for (int[] step : STEPS) {
      int next = offset(cell, step[0], step[1]);
      if (next >= 0
          && steps[next] < steps[cell]
          && (best == cell || metres(next, goal) < metres(best, goal))) {
        best = next;
      }
    }
    return best;
  }

  private static double middle(DoubleStream values) {
    DoubleSummaryStatistics range = values.summaryStatistics();
    return range.getCount() == 0 ? 0 : (range.getMin() + range.getMax()) / 2;
  }
}
