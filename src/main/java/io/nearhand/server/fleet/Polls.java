package io.nearhand.server.fleet;

import io.nearhand.protocol.Purges;
import io.nearhand.server.web.Refusal;
import jakarta.annotation.PreDestroy;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.http.CacheControl;
import org.springframework.http.ETag;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.stereotype.Component;
import org.springframework.web.context.request.async.DeferredResult;

/**
 * Answers polls. One that waits holds no thread: a single query, a few times a second, looks for
 * all of them at once, and so sees what any server has published.
 */
@Component
class Polls {
  private static final Logger LOG = LoggerFactory.getLogger(Polls.class);
  private static final Duration CHECK_EVERY = Duration.ofMillis(250);

  /**
   * A poll that has the plans with these tags already. {@code otherwise} is its answer if none
   * comes.
   */
  private record Waiting(
      String node,
      List<ETag> known,
      @Nullable Long purged,
      DeferredResult<Object> answer,
      Object otherwise) {}

  private final Plans plans;
  private final Set<Waiting> waiting = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(new CustomizableThreadFactory("polls-"));
  private final Future<?> checks;

  Polls(Plans plans) {
    this.plans = plans;
    this.checks =
        timer.scheduleWithFixedDelay(this::check, 0, CHECK_EVERY.toMillis(), TimeUnit.MILLISECONDS);
  }

  /**
   * The node's manifest, or after {@code patience} a 304 or, if it has no plan, a 404. A node that
   * says how far it has {@code purged} gets its 304 as soon as there is more.
   */
  DeferredResult<Object> poll(
      String node, @Nullable String ifNoneMatch, @Nullable Long purged, Duration patience) {
    List<ETag> known = ifNoneMatch == null ? List.of() : ETag.parse(ifNoneMatch);
    Plans.Desired plan = plans.desired(List.of(node)).stream().findAny().orElse(null);
    Object otherwise =
        plan == null
            ? new Refusal(
                HttpStatus.NOT_FOUND,
                "node " + node + " has no plan yet; the site's next plan run makes one")
            : headed(HttpStatus.NOT_MODIFIED, plan).build();
    DeferredResult<Object> answer = new DeferredResult<>(patience.toMillis(), otherwise);
    if (plan != null && isNews(plan, known)) {
      answer.setResult(manifest(plan));
    } else if (patience.isZero()
        || (plan != null && hasPurges(plan, purged))
        || timer.isShutdown()) {
      answer.setResult(otherwise);
    } else {
      Waiting poll = new Waiting(node, known, purged, answer, otherwise);
      answer.onCompletion(() -> waiting.remove(poll));
      waiting.add(poll);
    }
    return answer;
  }

  /** Lets waiting nodes go at once, or they would hold up the shutdown. */
  @EventListener(ContextClosedEvent.class)
  @PreDestroy
  void stop() {
    checks.cancel(false);
    timer.shutdown();
    waiting.forEach(poll -> poll.answer().setResult(poll.otherwise()));
  }

  private void check() {
    Map<String, List<Waiting>> byNode =
        waiting.stream().collect(Collectors.groupingBy(Waiting::node));
    if (byNode.isEmpty()) {
      return;
    }
    try {
      for (Plans.Desired plan : plans.desired(byNode.keySet())) {
        for (Waiting poll : byNode.getOrDefault(plan.node(), List.of())) {
          if (isNews(plan, poll.known())) {
            poll.answer().setResult(manifest(plan));
          } else if (hasPurges(plan, poll.purged())) {
            poll.answer().setResult(headed(HttpStatus.NOT_MODIFIED, plan).build());
          }
        }
      }
    } catch (RuntimeException e) {
      LOG.warn("Could not look for new plans: {}", e.toString()); // The next check tries again.
    }
  }

  private static boolean isNews(Plans.Desired plan, List<ETag> known) {
    return known.stream()
        .noneMatch(tag -> tag.isWildcard() || tag.compare(ETag.create(plan.etag()), false));
  }

  private static boolean hasPurges(Plans.Desired plan, @Nullable Long purged) {
    return purged != null && purged < plan.purges();
  }

  private static ResponseEntity.BodyBuilder headed(HttpStatus status, Plans.Desired plan) {
    return ResponseEntity.status(status)
        .eTag(plan.etag())
        .cacheControl(CacheControl.noCache())
        .header(Purges.HEADER, Long.toString(plan.purges()));
  }

  private ResponseEntity<byte[]> manifest(Plans.Desired plan) {
    return headed(HttpStatus.OK, plan)
        .contentType(MediaType.APPLICATION_JSON)
        .body(plans.manifest(plan));
  }
}
