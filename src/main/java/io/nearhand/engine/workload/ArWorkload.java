package io.nearhand.engine.workload;

import static java.util.Objects.requireNonNull;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.RequestSink;
import io.nearhand.engine.model.TrailPoint;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntList;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The AR venue of the SAAP paper. Objects of 10 to 15 MB stand 10 to 15 m apart among obstacles.
 * Two in five form planted itemsets of four. A user takes each itemset with the chance {@code
 * support}, and two other objects at random, and walks to the nearest that is left, round the
 * obstacles. An object is requested when it first comes into view, whether or not it is a goal.
 */
public final class ArWorkload implements Workload {
  /** The paper's data sets, by the support of their planted itemsets. */
  public enum Preset {
    DS30(0.3),
    DS45(0.45),
    DS60(0.6),
    DS75(0.75),
    /** DS30 with other itemsets for the second half of the users. */
    SHIFT(0.3);

    private final double support;

    Preset(double support) {
      this.support = support;
    }
  }

  /** Each object needs a map of the region, so their number is limited. */
  public static final int MAX_OBJECTS = 500;

  private static final SizeRange SIZES = new SizeRange(10_000_000, 15_000_000);
  private static final int NEAREST_METRES = 10;
  private static final int FARTHEST_METRES = 15;
  private static final double PLANTED_SHARE = 0.4;
  private static final int ITEMSET = 4;
  private static final int OTHER_GOALS = 2;
  private static final double MEAN_ARRIVAL_MILLIS = 120_000;
  private static final double MEAN_DWELL_MILLIS = 30_000;
  private static final int STEP_MILLIS = 1000;
  private static final int STEPS_PER_TRAIL_POINT = 4;
  private static final double SIGHT_METRES = 4;
  private static final double HALF_FIELD_OF_VIEW = Math.toRadians(45);
  private static final double GAZE_SPREAD = Math.toRadians(20);

  private final Random random;
  private final Region region;
  private final IntList cells = new IntArrayList();
  private final List<short[]> ways;
  private final List<CatalogueEntry> catalogue;
  private final List<Request> requests = new ArrayList<>();
  private final List<TrailPoint> trails = new ArrayList<>();

  /** Without {@code obstacles}, it scatters its own. */
  public ArWorkload(
      long seed, Preset preset, int objects, int users, List<Region.Obstacle> obstacles) {
    if (objects < ITEMSET || objects > MAX_OBJECTS || users < 0) {
      throw new BadInputException(
          "an AR venue has "
              + ITEMSET
              + " to "
              + MAX_OBJECTS
              + " objects, and no fewer than 0 users");
    }
    random = new Random(HashCommon.murmurHash3(seed));
    int side = (int) (24 * Math.sqrt(objects)) + 2 * FARTHEST_METRES;
    region = new Region(side, obstacles.isEmpty() ? Region.scatter(side, random) : obstacles);
    place(objects);
    ways = cells.intStream().mapToObj(region::stepsTo).toList();
    catalogue =
        IntStream.range(0, objects)
            .mapToObj(
                object ->
                    CatalogueEntry.of(name(object), SIZES.draw(random))
                        .withPosition(region.position(cells.getInt(object))))
            .toList();
    List<Integer> planted = shuffled();
    double arrival = 0;
    for (int user = 0; user < users; user++) {
      planted = preset == Preset.SHIFT && user == users / 2 ? shuffled() : planted;
      arrival -= MEAN_ARRIVAL_MILLIS * StrictMath.log(1 - random.nextDouble());
      walk("visit-" + (user + 1), goals(planted, preset.support), START.plusMillis((long) arrival));
    }
    requests.sort(Comparator.comparing(request -> requireNonNull(request.time())));
  }

  @Override
  public Stream<CatalogueEntry> catalogue() {
    return catalogue.stream();
  }

  @Override
  public void play(RequestSink sink) {
    requests.forEach(sink::add);
  }

  @Override
  public Stream<TrailPoint> trails() {
    return trails.stream();
  }

  /** Each object stands at the right distance from an earlier one, and no nearer to any. */
  private void place(int objects) {
    cells.add(region.entrance());
    for (int tries = 0; cells.size() < objects; tries++) {
      if (tries == 2000 * objects) {
        throw new BadInputException(
            "the middle of the map has room for only " + cells.size() + " objects");
      }
      int from = cells.getInt(random.nextInt(cells.size()));
      int cell =
          region.offset(
              from,
              random.nextInt(2 * FARTHEST_METRES + 1) - FARTHEST_METRES,
              random.nextInt(2 * FARTHEST_METRES + 1) - FARTHEST_METRES);
      if (cell >= 0
          && region.metres(from, cell) <= FARTHEST_METRES
          && cells.intStream().allMatch(other -> region.metres(other, cell) >= NEAREST_METRES)) {
        cells.add(cell);
      }
    }
  }

  private List<Integer> shuffled() {
    List<Integer> order = new ArrayList<>(IntStream.range(0, cells.size()).boxed().toList());
    Collections.shuffle(order, random);
    return order;
  }

  /** The itemsets are the first objects of {@code order}, four by four. */
  private Set<Integer> goals(List<Integer> order, double support) {
    Set<Integer> goals = new TreeSet<>();
    int planted = ITEMSET * Math.max(1, (int) (PLANTED_SHARE * order.size() / ITEMSET));
    for (int first = 0; first < planted; first += ITEMSET) {
      if (random.nextDouble() < support) {
        goals.addAll(order.subList(first, first + ITEMSET));
      }
    }
    for (int other = 0; other < OTHER_GOALS && planted < order.size(); other++) {
      goals.add(order.get(planted + random.nextInt(order.size() - planted)));
    }
    return goals;
  }

  private void walk(String visit, Set<Integer> goals, Instant arrival) {
    Instant time = arrival;
    int cell = cells.getInt(random.nextInt(cells.size()));
    BitSet seen = new BitSet();
    for (int steps = 0; !goals.isEmpty(); steps++) {
      int here = cell;
      int goal = Collections.min(goals, Comparator.comparingInt(object -> ways.get(object)[here]));
      cell = region.towards(cells.getInt(goal), ways.get(goal), here);
      double gaze = region.bearing(here, cell) + GAZE_SPREAD * random.nextGaussian();
      time = time.plusMillis(STEP_MILLIS);
      if (steps % STEPS_PER_TRAIL_POINT == 0) {
        trails.add(new TrailPoint(visit, time, region.position(cell)));
      }
      for (int object = seen.nextClearBit(0);
          object < cells.size();
          object = seen.nextClearBit(object + 1)) {
        if (inView(cell, gaze, cells.getInt(object))) {
          seen.set(object);
          requests.add(new Request(name(object), time, visit, null, null, region.position(cell)));
          if (goals.remove(object)) {
            time =
                time.plusMillis(
                    (long)
                        Math.max(STEP_MILLIS, MEAN_DWELL_MILLIS * (1 + random.nextGaussian() / 3)));
          }
        }
      }
    }
  }

  private boolean inView(int user, double gaze, int object) {
    return user == object
        || (region.metres(user, object) <= SIGHT_METRES
            && Math.abs(Math.IEEEremainder(region.bearing(user, object) - gaze, 2 * Math.PI))
                <= HALF_FIELD_OF_VIEW
            && region.sees(user, object));
  }

  private static String name(int object) {
    return "exhibit-" + (object + 1);
  }
}
