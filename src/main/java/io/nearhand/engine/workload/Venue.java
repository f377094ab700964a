package io.nearhand.engine.workload;

import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Position;
import io.nearhand.engine.model.Request;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * A museum with AR exhibits. Its rooms lie on a grid and differ in popularity. A visitor sees a few
 * rooms, and in each looks at most of the exhibits, in the order in which they hang.
 */
public final class Venue {
  private static final List<String> ROOMS =
      List.of(
          "dinosaurs",
          "egypt",
          "space",
          "oceans",
          "rome",
          "insects",
          "minerals",
          "vikings",
          "flight",
          "clocks",
          "maps",
          "textiles",
          "ceramics",
          "coins",
          "birds",
          "engines");
  private static final int EXHIBITS_PER_ROOM = 8;
  private static final int ROOMS_PER_ROW = 4;
  private static final double ROOM_METRES = 40;
  private static final double CHANCE_OF_LOOKING = 0.7;

  private final Random random;
  private final List<CatalogueEntry> exhibits = new ArrayList<>();

  public Venue(long seed) {
    random = new Random(seed);
    for (int room = 0; room < ROOMS.size(); room++) {
      int row = room / ROOMS_PER_ROW;
      for (int place = 0; place < EXHIBITS_PER_ROOM; place++) {
        double angle = 2 * Math.PI * place / EXHIBITS_PER_ROOM;
        String id = ROOMS.get(room) + "-" + (place + 1);
        Position position =
            Position.ofMetres(
                Math.rint(ROOM_METRES * (room % ROOMS_PER_ROW + 0.5 + 0.4 * StrictMath.cos(angle))),
                Math.rint(ROOM_METRES * (row + 0.5 + 0.4 * StrictMath.sin(angle))),
                0);
        exhibits.add(
            CatalogueEntry.of(id, 10_000_000L + random.nextInt(5_000_000))
                .withUrl("/models/" + id + ".glb")
                .withPosition(position));
      }
    }
  }

  public List<CatalogueEntry> catalogue() {
    return List.copyOf(exhibits);
  }

  /** The requests of visits that arrive at random over a period, visit by visit. */
  public List<Request> requests(int visits, Instant start, Duration period) {
    Zipf popularity = new Zipf(ROOMS.size(), 0.9);
    List<Request> requests = new ArrayList<>();
    for (int visit = 1; visit <= visits; visit++) {
      Instant time = start.plusSeconds((long) (random.nextDouble() * period.toSeconds()));
      for (int room :
          IntStream.generate(() -> popularity.next(random))
              .limit(1 + random.nextInt(3))
              .distinct()
              .toArray()) {
        for (CatalogueEntry exhibit :
            exhibits.subList(room * EXHIBITS_PER_ROOM, (room + 1) * EXHIBITS_PER_ROOM)) {
          if (random.nextDouble() < CHANCE_OF_LOOKING) {
            time = time.plusSeconds(20 + random.nextInt(100));
            requests.add(
                new Request(
                    exhibit.object(), time, "visit-" + visit, null, null, exhibit.position()));
          }
        }
      }
    }
    return requests;
  }
}
