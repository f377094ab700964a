package io.nearhand.server.planning;

import static java.util.Objects.requireNonNull;

import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Registry;
import io.nearhand.engine.prefetch.Prefetchers;
import io.nearhand.engine.replay.Slice;
import io.nearhand.engine.replay.Tally;
import io.nearhand.protocol.Manifest;
import io.nearhand.protocol.Part;
import io.nearhand.server.apps.AppLimits;
import io.nearhand.server.fleet.Draft;
import io.nearhand.server.fleet.Node;
import io.nearhand.server.fleet.Nodes;
import io.nearhand.server.fleet.Plans;
import io.nearhand.server.jobs.Job;
import io.nearhand.server.jobs.Jobs;
import io.nearhand.server.jobs.Work;
import io.nearhand.server.rollout.Proposal;
import io.nearhand.server.rollout.RolloutRecords;
import io.nearhand.server.rollout.Rollouts;
import io.nearhand.server.site.Policy;
import io.nearhand.server.site.Site;
import io.nearhand.server.site.Sites;
import io.nearhand.server.web.Show;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Learns from a site's history, and proposes a plan for each node. Equal nodes share the work. */
@Component
class PlanRun implements Work {
  /** A site without nodes is tried at this share of its content, so that it has figures to show. */
  static final double TRIAL_SHARE = 0.1;

  /** What a run is told. {@code asked} says that someone wants this very run. */
  record Arguments(@Nullable Boolean asked) {}

  /** All that makes one node's plan differ from another's. */
  private record Inputs(long capacityBytes, Map<String, String> overrides) {}

  /** What is the same for every node. */
  private record Learned(
      Site site,
      Backtests backtests,
      Part.Rules rules,
      Part.Descriptions catalogue,
      @Nullable Policy live) {}

  private final Sites sites;
  private final Jobs jobs;
  private final Nodes nodes;
  private final Plans plans;
  private final Learning learning;
  private final Findings findings;
  private final Tuning tuning;
  private final AppLimits appLimits;
  private final Rollouts rollouts;
  private final RolloutRecords records;

  PlanRun(
      Sites sites,
      Jobs jobs,
      Nodes nodes,
      Plans plans,
      Learning learning,
      Findings findings,
      Tuning tuning,
      AppLimits appLimits,
      Rollouts rollouts,
      RolloutRecords records) {
    this.sites = sites;
    this.jobs = jobs;
    this.nodes = nodes;
    this.plans = plans;
    this.learning = learning;
    this.findings = findings;
    this.tuning = tuning;
    this.appLimits = appLimits;
    this.rollouts = rollouts;
    this.records = records;
  }

  @Override
  public String kind() {
    return Job.PLAN_RUN;
  }

  @Override
  public String run(Job job, Progress progress) {
    Site site = sites.get(job.site());
    Policy policy = site.policy();
    progress.report(0, "Reading the history");
    Window window = learning.window(site, policy, false);
    progress.report(0.2, "Mining rules and trying the tile planners");
    Backtests backtests = learning.backtests(site, window, policy);
    ObjectPlanning objects = backtests.objects();
    Tuning.Choice choice =
        policy.get(Policy.PREFETCH).equals(Prefetchers.TUNED)
            ? tuning.next(site.id(), window, policy.settings())
            : new Tuning.Choice(objects.planRules(), "");
    Learned learned =
        new Learned(
            site,
            backtests,
            objects.part(choice.rules()),
            window.descriptions(policy.get(Policy.MAX_PLAN_OBJECTS)),
            records
                .live(site.id())
                .map(live -> Policy.parse(live.policy()).scoredLike(policy))
                .filter(live -> !live.plansLike(policy))
                .orElse(null));

    List<Node> fleet = nodes.of(site.id());
    Map<Inputs, List<Node>> groups =
        fleet.isEmpty()
            ? Map.of(
                new Inputs((long) Math.ceil(TRIAL_SHARE * backtests.totalBytes()), Map.of()),
                List.of())
            : fleet.stream()
                .sorted(Comparator.comparing(node -> node.overrides().size()))
                .collect(
                    Collectors.groupingBy(
                        node -> new Inputs(node.capacityBytes(), node.overrides()),
                        LinkedHashMap::new,
                        Collectors.toList()));
    findings.clear(
        site.id(), groups.keySet().stream().map(Inputs::capacityBytes).collect(Collectors.toSet()));
    findings.addRules(site.id(), objects.mined().rules(), window.objects());
    findings.addRanks(site.id(), objects.ranking(), window.objects());
    findings.addCurves(site.id(), backtests.trials().curves());
    Map<Inputs, Draft> drafts = new LinkedHashMap<>();
    Map<Long, Draft> byCapacity = new TreeMap<>();
    List<Proposal.Backtest> scores = new ArrayList<>();
    for (Inputs inputs : groups.keySet()) {
      progress.report(
          0.4 + 0.4 * drafts.size() / groups.size(),
          "Planning for " + Show.bytes(inputs.capacityBytes()));
      Draft draft =
          draft(learned, inputs, !byCapacity.containsKey(inputs.capacityBytes()), scores::add);
      drafts.put(inputs, draft);
      byCapacity.putIfAbsent(inputs.capacityBytes(), draft);
    }
    String story =
        RunStory.of(window, objects, backtests.tiles())
            + choice.story()
            + backtests.trials().story()
            + RunStory.ofDropped(byCapacity);
    if (fleet.isEmpty()) {
      return story + "The site has no nodes, so there is no plan to publish.";
    }
    // Publishing comes last: it locks the nodes' rows, for which their reports then wait.
    progress.report(0.8, "Publishing");
    plans.lock(site.id());
    Map<String, Long> versions = new TreeMap<>();
    drafts.forEach(
        (inputs, draft) ->
            versions.putAll(
                plans.store(site, requireNonNull(groups.get(inputs)), draft, job.id())));
    return story
        + rollouts.propose(
            new Proposal(
                site,
                versions,
                scores,
                job.requestedBy(),
                Boolean.TRUE.equals(jobs.argumentsOf(job, Arguments.class).asked())));
  }

  /** The pages show the findings of the {@code first} nodes of each capacity. */
  private Draft draft(
      Learned learned, Inputs inputs, boolean first, Consumer<Proposal.Backtest> scores) {
    String site = learned.site().id();
    long capacity = inputs.capacityBytes();
    Policy policy = learned.site().policy().with(inputs.overrides());
    Backtests backtests = learned.backtests();
    ObjectPlanning objects = backtests.objects().under(policy);
    long tileRoom = backtests.tileRoom(policy, capacity);
    TilePlanning.Room room =
        backtests.tiles().allocate(tileRoom, findings.holdings(site, capacity));
    long objectRoom = capacity - room.bytes();
    List<Slice> objectSlices = objects.backtest(objectRoom);
    List<Slice> tileSlices = backtests.trials().slices(policy, tileRoom);
    if (first) {
      findings.setAllocations(site, capacity, room.videos());
      findings.addBacktest(site, capacity, "objects", objectSlices);
      findings.addBacktest(site, capacity, "tiles", tileSlices);
    }
    Slice total = Slice.sum(Stream.concat(objectSlices.stream(), tileSlices.stream()).toList());
    if (total.plan().requests() > 0) {
      scores.accept(new Proposal.Backtest(capacity, total, liveScore(learned, inputs)));
    }
    return new Draft(
        algorithm(Evictions.LIVE.get(policy.get(Policy.EVICTION)), policy, List.of()),
        algorithm(
            Prefetchers.ALL.get(policy.get(Policy.PREFETCH)),
            policy,
            List.of(Policy.PREFETCH_BUDGET)),
        objects.objects(objectRoom),
        learned.rules(),
        learned.catalogue(),
        appLimits.of(site),
        objects.forecast(),
        backtests.tiles().draft(room));
  }

  /**
   * The score that the live plan had is no measure, since the traffic has changed. So its policy is
   * tried again.
   */
  private static @Nullable Tally liveScore(Learned learned, Inputs inputs) {
    try {
      return learned.live() == null
          ? null
          : learned
              .backtests()
              .total(learned.live().with(inputs.overrides()), inputs.capacityBytes())
              .plan();
    } catch (BadInputException lacksItsInput) {
      return null;
    }
  }

  private static Manifest.Algorithm algorithm(
      Registry.Algorithm<?> chosen, Policy policy, List<Parameter<?>> shared) {
    return new Manifest.Algorithm(
        chosen.name(),
        policy.settings().values(Parameter.union(List.of(chosen.parameters(), shared))));
  }
}
