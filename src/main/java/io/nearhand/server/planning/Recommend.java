package io.nearhand.server.planning;

import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.replay.Replay;
import io.nearhand.engine.replay.Search;
import io.nearhand.engine.replay.Slice;
import io.nearhand.engine.replay.Tally;
import io.nearhand.server.jobs.Job;
import io.nearhand.server.jobs.Jobs;
import io.nearhand.server.jobs.Work;
import io.nearhand.server.rollout.RolloutRecords;
import io.nearhand.server.site.Policy;
import io.nearhand.server.site.Site;
import io.nearhand.server.site.Sites;
import io.nearhand.server.web.Show;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.stereotype.Component;

/** Searches for a site's best eviction and prefetcher. As the autopilot, it adopts a clear gain. */
@Component
class Recommend implements Work {
  static final String AUTOPILOT = "autopilot";

  private static final double STANDARD_ERRORS = 2;

  private final Sites sites;
  private final Jobs jobs;
  private final Learning learning;
  private final Trials trials;
  private final RolloutRecords rollouts;

  Recommend(Sites sites, Jobs jobs, Learning learning, Trials trials, RolloutRecords rollouts) {
    this.sites = sites;
    this.jobs = jobs;
    this.learning = learning;
    this.trials = trials;
    this.rollouts = rollouts;
  }

  @Override
  public String kind() {
    return Trials.RECOMMEND;
  }

  @Override
  public String run(Job job, Progress progress) {
    Trials.Arguments arguments = jobs.argumentsOf(job, Trials.Arguments.class);
    Site site = sites.get(job.site());
    Policy policy = site.policy();
    progress.report(0, "Reading the history");
    Requests requests = learning.window(site, policy, arguments.ignoreSize()).requests();
    long capacity = trials.capacity(site.id(), arguments, requests.catalogue().totalBytes());
    Search search = new Search(requests, capacity);
    Search.Candidate present = candidate(policy, policy.get(Policy.PREFETCH_BUDGET));
    long started = System.nanoTime();
    Search.Result result =
        search.run(
            candidate(
                policy, requireNonNullElse(arguments.prefetchBudget(), present.prefetchBudget())),
            () -> {
              double spent = (System.nanoTime() - started) / 1e9 / arguments.seconds();
              progress.report(Math.min(0.95, spent), "Trying policies");
              return spent < 1;
            });

    Slice best = search.score(result.best(), capacity);
    Tally before =
        result.tried().containsKey(present) || arguments.prefetchBudget() != null
            ? search.score(present, capacity).plan()
            : best.lru();
    double gain = best.plan().hitRatio() - before.hitRatio();
    Policy next = policy.with(result.best().texts());
    Map<String, String> changes =
        gain > 0 || result.best().prefetchBudget().compareTo(present.prefetchBudget()) < 0
            ? policy.changesTo(next.texts())
            : Map.of();
    trials.store(
        job,
        changes,
        arguments.ignoreSize(),
        List.of(
            Trials.Point.of("recommended", capacity, best.plan()),
            Trials.Point.of("live", capacity, before),
            Trials.Point.of("lru", capacity, best.lru()),
            Trials.Point.of("bound", capacity, best.bound())),
        result.tried());
    String story =
        "Of "
            + Show.count(result.tried().size())
            + " tried"
            + (result.cutShort() ? " before time ran out" : "")
            + ", the best has "
            + result.best().describe()
            + ". "
            + RunStory.ofTrial(
                arguments.ignoreSize() ? Show.counted(capacity, "object") : Show.bytes(capacity),
                "it",
                best,
                before)
            + (changes.isEmpty() ? " The site's policy can stay." : "");
    if (!arguments.autopilot() || changes.isEmpty()) {
      return story;
    }
    double chance =
        STANDARD_ERRORS
            * Math.sqrt(2 * before.hitRatio() * (1 - before.hitRatio()) / before.requests());
    if (gain < Math.max(chance, policy.get(Policy.AUTOPILOT_GAIN).doubleValue())
        || rollouts.isRolledBack(site.id())) {
      return story
          + " The autopilot changes nothing: the gain is not clear, or the site was rolled back.";
    }
    sites.setPolicy(site.id(), next, site.revision(), AUTOPILOT);
    return story + " The autopilot has adopted it.";
  }

  private static Search.Candidate candidate(Policy policy, BigDecimal budget) {
    Map<String, String> tuning = new TreeMap<>(policy.settings().given());
    tuning.keySet().retainAll(Replay.PARAMETERS.stream().map(Parameter::name).toList());
    return new Search.Candidate(
        policy.get(Policy.EVICTION),
        policy.get(Policy.PREFETCH),
        budget,
        policy.get(Policy.PINNED_SHARE),
        tuning);
  }
}
