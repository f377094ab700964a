package io.nearhand.edge.agent;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.edge.link.BackOff;
import io.nearhand.edge.link.Follower;
import io.nearhand.edge.link.Pace;
import io.nearhand.edge.link.Uplink;
import io.nearhand.edge.plan.Directions;
import io.nearhand.edge.plan.Plan;
import io.nearhand.edge.plan.Wanted;
import io.nearhand.protocol.Purges;
import io.nearhand.protocol.Report;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Asks the cache for a plan's objects, one at a time, and passes purges on. It asks nobody else.
 */
final class Warmer implements Follower {

  private final AgentSettings settings;
  private final Clock clock;
  private final Pace pace;
  private final CacheCalls cache;
  private final BlockingDeque<Wanted> queue = new LinkedBlockingDeque<>();
  private final List<Wanted> failed = new ArrayList<>();
  private final AtomicLong filledBytes = new AtomicLong();
  private volatile @Nullable Directions directions;
  private volatile @Nullable String fillProblem;
  private volatile @Nullable String purgeProblem;
  private volatile boolean busy;

  Warmer(AgentSettings settings, CacheCalls cache, Clock clock) {
    this.settings = settings;
    this.clock = clock;
    pace = new Pace(settings.fill().bytesPerSecond());
    this.cache = cache;
  }

  @Override
  public synchronized void apply(Plan plan) {
    Directions next = Directions.of(plan, List.of(settings.cache()));
    directions = next.learned();
    failed.clear();
    queue.clear();
    fillProblem = null;
    // The most valuable come last, so that the cache's own LRU drops them last.
    next.wanted().stream().filter(each -> each.key().startsWith("/")).forEach(queue::addFirst);
  }

  @Override
  public void purge(List<Purges.Purge> purges) throws IOException, InterruptedException {
    for (Purges.Purge purge : purges) {
      if (!purge.key().startsWith("/")) {
        continue;
      }
      purgeProblem = cache.purge(purge);
      Directions known = directions;
      if (known != null && settings.kind() == AgentSettings.Kind.VARNISH) {
        known.wanted().stream()
            .filter(
                each ->
                    purge.prefix()
                        ? each.key().startsWith(purge.key())
                        : each.key().equals(purge.key()))
            .forEach(queue::add);
      }
    }
  }

  void run() throws InterruptedException {
    BackOff retries = new BackOff(Duration.ofSeconds(2), Duration.ofMinutes(30));
    while (true) {
      Wanted next = queue.poll(retries.nextMillis(), TimeUnit.MILLISECONDS);
      if (next == null) {
        retryFailed();
        continue;
      }
      busy = true;
      while (!settings.fill().isOpen(clock)) {
        Thread.sleep(1000);
      }
      if (warm(next)) {
        retries.reset();
      }
      busy = false;
    }
  }

  String objectOf(String key) {
    Directions known = directions;
    return known == null ? key : known.directory().objectOf(key);
  }

  long takeFilledBytes() {
    return filledBytes.getAndSet(0);
  }

  /** {@code logProblem} is what is wrong with the log, which counts least. */
  Uplink.Holding holding(@Nullable String logProblem) {
    Directions known = directions;
    String state = settings.fill().isOpen(clock) ? Report.Status.FILLING : Report.Status.WAITING;
    return new Uplink.Holding(
        null,
        null,
        known == null ? 0 : known.wanted().size() + known.foreign(),
        null,
        queue.isEmpty() && !busy ? Report.Status.DONE : state,
        Stream.of(purgeProblem, fillProblem, logProblem)
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null),
        null);
  }

  private boolean warm(Wanted wanted) throws InterruptedException {
    try {
      filledBytes.addAndGet(cache.warm(wanted.key(), pace));
      return true;
    } catch (IOException e) {
      noteFailure(wanted, e);
      return false;
    }
  }

  private synchronized void noteFailure(Wanted wanted, IOException cause) {
    failed.add(wanted);
    fillProblem =
        failed.size()
            + " of the plan's objects could not be warmed. For "
            + quote(wanted.key())
            + ", "
            + cause.getMessage();
  }

  private synchronized void retryFailed() {
    queue.addAll(failed);
    failed.clear();
    fillProblem = null;
  }
}
