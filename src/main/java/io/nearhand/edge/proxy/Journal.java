package io.nearhand.edge.proxy;

import io.nearhand.edge.stock.Stock;
import io.nearhand.edge.store.Claim;
import io.nearhand.edge.store.Stored;
import io.nearhand.engine.model.ByteSize;
import io.nearhand.engine.model.Ids;
import io.nearhand.engine.replay.Tally;
import io.nearhand.protocol.Report;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the node has served: totals for its metrics and, if it has a server, each request for its
 * reports.
 */
public final class Journal {

  private final Stock stock;
  private final Clock clock;
  private List<Report.Served> served = new ArrayList<>();
  private @Nullable Runnable onFull;
  private Tally total = Tally.NOTHING;
  private long failures;

  public Journal(Stock stock, Clock clock) {
    this.stock = stock;
    this.clock = clock;
  }

  /** Starts keeping requests. {@code full} must {@link #take} them. */
  public void keepRequests(Runnable full) {
    onFull = full;
  }

  public List<Report.Served> take() {
    List<Report.Served> taken = served;
    served = new ArrayList<>();
    return taken;
  }

  /** The requests that were answered with an object. */
  public Tally total() {
    return total;
  }

  /** The requests that failed for want of the origin. */
  public long failures() {
    return failures;
  }

  void failed() {
    failures++;
  }

  /** {@code size} is negative if it is not known. */
  void add(Asked asked, int version, boolean hit, long size, long bytes) {
    total = total.plus(new Tally(1, hit ? 1 : 0, bytes, hit ? bytes : 0, 0));
    if (onFull == null || asked.key().length() > Ids.MAX_BYTES) {
      return;
    }
    served.add(
        new Report.Served(
            Instant.ofEpochMilli(clock.millis()).toString(),
            stock.directions().directory().objectOf(asked.key()),
            asked.asker().visit(),
            size < 0 || size > ByteSize.MAX ? null : size,
            hit,
            bytes == size || bytes > ByteSize.MAX ? null : bytes,
            version == 0 ? null : version,
            Math.rint(asked.waitedMillis() * 100) / 100,
            asked.asker().position(),
            delegated(asked, hit)));
    if (served.size() >= Report.BATCH) {
      onFull.run();
    }
  }

  private Report.@Nullable Delegated delegated(Asked asked, boolean hit) {
    Claim claim = asked.claim();
    if (claim == null) {
      return null;
    }
    Stored copy = hit ? stock.find(asked.key(), asked.fields()) : null;
    return new Report.Delegated(
        claim.app(),
        claim.priority(),
        copy == null ? 0 : Math.rint(copy.label().originMillis() * 100.0) / 100);
  }
}
