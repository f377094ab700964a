package io.nearhand.server.planning;
import io.nearhand.server.apps.AppLimits;
import io.nearhand.engine.forecast.Forecast;

import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.model.Parameter;
import io.nearhand.engine.model.Registry;
import io.nearhand.engine.prefetch.Prefetchers;
import io.nearhand.protocol.Manifest;
import io.nearhand.protocol.Part;
import io.nearhand.server.catalogue.Catalogues;
import io.nearhand.server.fleet.Draft;
import io.nearhand.server.fleet.Node;
import io.nearhand.server.fleet.Nodes;
import io.nearhand.server.fleet.Plans;
import io.nearhand.server.history.History;
import io.nearhand.server.jobs.Job;
import io.nearhand.server.jobs.Work;
import io.nearhand.server.site.Policy;
import io.nearhand.server.site.Site;
import io.nearhand.server.site.Sites;
import io.nearhand.server.video.Libraries;
import io.nearhand.server.video.Views;
import io.nearhand.server.web.Show;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Learns from a site's history, and publishes a plan for each node. Equal nodes share the work. */
@Component
class PlanRun implements Work {
  /** A site without nodes is tried at this share of its content, so that it has figures to show. */
  private static final double TRIAL_SHARE = 0.1;

  /** What is the same for every capacity. */
  private record Learned(
      Site site,
      ObjectPlanning objects,
      Part.Rules rules,
      Part.Descriptions catalogue,
      Part.@Nullable Forecast forecast,
      TilePlanning tiles,
      TileTrials trials) {}

  private final Sites sites;
  private final Nodes nodes;
  private final Plans plans;
  private final History history;
  private final Catalogues catalogues;
  private final Libraries libraries;
  private final Views views;
  private final Findings findings;
  private final Tuning tuning;
  private final AppLimits appLimits;

  PlanRun(
      Sites sites,
      Nodes nodes,
      Plans plans,
      History history,
      Catalogues catalogues,
      Libraries libraries,
      Views views,
      Findings findings,
      Tuning tuning, AppLimits appLimits) {
    this.appLimits = appLimits;
    this.sites = sites;
    this.nodes = nodes;
    this.plans = plans;
    this.history = history;
    this.catalogues = catalogues;
    this.libraries = libraries;
    this.views = views;
    this.findings = findings;
    this.tuning = tuning;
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
    Window window = new Window(site.id(), policy, history, catalogues);
    views.retile(site.id(), policy.tiling());
    Libraries.Windowed videos = libraries.read(site);
    progress.report(0.2, "Mining rules and trying the tile planners");
    ObjectPlanning objects = new ObjectPlanning(window, policy);
    TilePlanning tiles = new TilePlanning(videos, policy);
    Tuning.Choice choice =
        policy.get(Policy.PREFETCH).equals(Prefetchers.TUNED)
            ? tuning.next(site.id(), window, policy.settings())
            : new Tuning.Choice(objects.planRules(), "");
    Learned learned =
        new Learned(
            site,
            objects,
            objects.part(choice.rules()),
            window.descriptions(policy.get(Policy.MAX_PLAN_OBJECTS)),
            objects.forecast(),
            tiles,
            new TileTrials(site, videos, views, tiles.totalBytes()));

    List<Node> fleet = nodes.of(site.id());
    Map<Long, List<Node>> byCapacity =
        fleet.isEmpty()
            ? Map.of(
                (long) Math.ceil(TRIAL_SHARE * (objects.totalBytes() + tiles.totalBytes())),
                List.of())
            : fleet.stream().collect(Collectors.groupingBy(Node::capacityBytes));
    findings.clear(site.id(), byCapacity.keySet());
    findings.addRules(site.id(), objects.mined().rules(), window.objects());
    findings.addCurves(site.id(), learned.trials().curves());
    Map<Long, Draft> drafts = new TreeMap<>();
    for (long capacity : byCapacity.keySet()) {
      progress.report(
          0.4 + 0.4 * drafts.size() / byCapacity.size(), "Planning for " + Show.bytes(capacity));
      drafts.put(capacity, draft(learned, capacity));
    }
    // Publishing comes last: it locks the nodes' rows, for which their reports then wait.
    progress.report(0.8, "Publishing");
    int published = 0;
    for (Map.Entry<Long, Draft> draft : drafts.entrySet()) {
      List<Node> alike = byCapacity.getOrDefault(draft.getKey(), List.of());
      published += alike.isEmpty() ? 0 : plans.publish(site, alike, draft.getValue(), job.id());
    }
    return RunStory.of(window, objects, tiles)
        + choice.story()
        + learned.trials().story()
        + RunStory.ofDropped(drafts)
        + (fleet.isEmpty()
            ? "The site has no nodes, so there is no plan to publish."
            : "Published "
                + Show.counted(published, "plan")
                + "; "
                + Show.count(fleet.size() - published)
                + " unchanged.");
  }

  private Draft draft(Learned learned, long capacity) {
    String site = learned.site().id();
    Policy policy = learned.site().policy();
    double tileBytes = learned.tiles().requestedBytes();
    double objectBytes = learned.objects().requestedBytes();
    long tileRoom =
        policy
            .get(Policy.TILE_SHARE)
            .map(share -> new Fraction(share).floorOf(capacity))
            .orElse(
                objectBytes == 0
                    ? capacity
                    : (long) (tileBytes / (tileBytes + objectBytes) * capacity));
    TilePlanning.Room room = learned.tiles().allocate(tileRoom, findings.holdings(site, capacity));
    long objectRoom = capacity - room.bytes();
    findings.setAllocations(site, capacity, room.videos());
    findings.addBacktest(site, capacity, "objects", learned.objects().backtest(objectRoom));
    findings.addBacktest(site, capacity, "tiles", learned.trials().slices(tileRoom));
    return new Draft(
        algorithm(Evictions.LIVE.get(policy.get(Policy.EVICTION)), policy, List.of()),
        algorithm(
            Prefetchers.ALL.get(policy.get(Policy.PREFETCH)),
            policy,
            List.of(Policy.PREFETCH_BUDGET)),
        learned.objects().objects(objectRoom),
        learned.rules(),
        learned.catalogue(), appLimits.of(site),
        learned.forecast(),
        learned.tiles().draft(room));
  }

  private static Manifest.Algorithm algorithm(
      Registry.Algorithm<?> chosen, Policy policy, List<Parameter<?>> shared) {
    return new Manifest.Algorithm(
        chosen.name(),
        policy.settings().values(Parameter.union(List.of(chosen.parameters(), shared))));
  }
}
