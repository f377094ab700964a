package io.nearhand.server.planning;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.replay.Demand;
import io.nearhand.engine.replay.Slice;
import io.nearhand.engine.replay.Tally;
import io.nearhand.engine.replay.WorkingSet;
import io.nearhand.server.jobs.Job;
import io.nearhand.server.jobs.Jobs;
import io.nearhand.server.jobs.Work;
import io.nearhand.server.rollout.RolloutRecords;
import io.nearhand.server.site.Policy;
import io.nearhand.server.site.Site;
import io.nearhand.server.site.Sites;
import io.nearhand.server.web.Show;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.springframework.stereotype.Component;

/**
 * Backtests a draft beside the live policy, LRU and the bound, from a quarter of a capacity to four
 * times it.
 */
@Component
class WhatIf implements Work {
  private static final int MIN_SCORED_REQUESTS = 200;
  private static final double[] FACTORS = {1, 0.25, 0.5, 2, 4};

  private final Sites sites;
  private final Jobs jobs;
  private final Learning learning;
  private final Trials trials;
  private final RolloutRecords rollouts;

  WhatIf(Sites sites, Jobs jobs, Learning learning, Trials trials, RolloutRecords rollouts) {
    this.sites = sites;
    this.jobs = jobs;
    this.learning = learning;
    this.trials = trials;
    this.rollouts = rollouts;
  }

  @Override
  public String kind() {
    return Trials.WHAT_IF;
  }

  @Override
  public String run(Job job, Progress progress) {
    Trials.Arguments arguments = jobs.argumentsOf(job, Trials.Arguments.class);
    Site site = sites.get(job.site());
    Policy draft = site.policy().with(arguments.changes());
    if (draft.get(Policy.HELD_OUT).signum() == 0) {
      draft = draft.with(Map.of(Policy.HELD_OUT.name(), ""));
    }
    Policy live =
        rollouts
            .live(site.id())
            .map(rollout -> Policy.parse(rollout.policy()))
            .orElse(site.policy())
            .scoredLike(draft);
    progress.report(0, "Reading the history");
    Window window = learning.window(site, draft, arguments.ignoreSize());
    Backtests backtests = learning.backtests(site, window, draft);
    if (arguments.ignoreSize() && backtests.tiles().totalBytes() > 0) {
      throw new BadInputException("sizes cannot be ignored at a site with videos");
    }
    long asked = trials.capacity(site.id(), arguments, backtests.totalBytes());
    boolean layered =
        window.requests().catalogue().hasLayers() && backtests.tiles().totalBytes() == 0;
    WorkingSet model =
        layered ? Demand.of(window.requests()).model(true, WorkingSet.Arrivals.DISCRETE) : null;
    long[] capacities =
        DoubleStream.of(FACTORS)
            .mapToLong(factor -> (long) Math.ceil(factor * asked))
            .distinct()
            .toArray();
    List<Trials.Point> points = new ArrayList<>();
    String verdict = "";
    for (int step = 0; step < capacities.length; step++) {
      long capacity = capacities[step];
      String shown =
          arguments.ignoreSize() ? Show.counted(capacity, "object") : Show.bytes(capacity);
      progress.report((step + 1.0) / (capacities.length + 1), "Replaying at " + shown);
      Slice own = backtests.total(draft, capacity);
      if (own.plan().requests() < MIN_SCORED_REQUESTS) {
        throw new BadInputException(
            "there is too little history: "
                + Show.counted(own.plan().requests(), "request")
                + " could be scored, and it takes "
                + MIN_SCORED_REQUESTS
                + "; import more, or raise heldOut");
      }
      Tally before = live.plansLike(draft) ? own.plan() : backtests.total(live, capacity).plan();
      Collections.addAll(
          points,
          Trials.Point.of("draft", capacity, own.plan()),
          Trials.Point.of("live", capacity, before),
          Trials.Point.of("lru", capacity, own.lru()),
          Trials.Point.of("bound", capacity, own.bound()));
      if (model != null) {
        points.addAll(modelled(model, backtests, draft, capacity));
      }
      verdict = step == 0 ? RunStory.ofTrial(shown, "the draft", own, before) : verdict;
    }
    points.sort(Comparator.comparingLong(Trials.Point::capacity));
    trials.store(
        job,
        site.policy().changesTo(site.policy().with(arguments.changes()).texts()),
        arguments.ignoreSize(),
        points,
        Map.of());
    return verdict;
  }

  /** The working-set estimate, and the replay of the plain policy that it is a model of. */
  private static List<Trials.Point> modelled(
      WorkingSet model, Backtests backtests, Policy draft, long capacity) {
    Policy plain =
        draft.with(
            Map.of(
                Policy.EVICTION.name(),
                "layered-lru",
                Policy.PREFETCH.name(),
                "none",
                Policy.PINNED_SHARE.name(),
                "0"));
    double estimate = model.hitRatioAt(model.timeAt(capacity));
    return List.of(
        Trials.Point.of("layered-lru", capacity, backtests.total(plain, capacity).plan()),
        new Trials.Point("working-set estimate", capacity, null, estimate, null, null));
  }
}
