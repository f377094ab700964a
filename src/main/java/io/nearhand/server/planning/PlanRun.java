package io.nearhand.server.planning;

import io.nearhand.engine.forecast.Forecast;

import static io.nearhand.server.web.Show.counted;

import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.mining.BoundedRules;
import io.nearhand.engine.mining.Mining;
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
import io.nearhand.server.web.Show;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Learns from a site's history, and publishes a plan for each node. Equal nodes share the work. */
@Component
class PlanRun implements Work {
  /** A site without nodes is tried at this share of its content, so that it has figures to show. */
  private static final double TRIAL_SHARE = 0.1;

  private final Sites sites;
  private final Nodes nodes;
  private final Plans plans;
  private final History history;
  private final Catalogues catalogues;
  private final Findings findings;
  private final Tuning tuning;

  PlanRun(
      Sites sites,
      Nodes nodes,
      Plans plans,
      History history,
      Catalogues catalogues,
      Findings findings,
      Tuning tuning) {
    this.tuning = tuning;
    this.sites = sites;
    this.nodes = nodes;
    this.plans = plans;
    this.history = history;
    this.catalogues = catalogues;
    this.findings = findings;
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
    progress.report(0.3, "Mining rules and counting views");
    ObjectPlanning objects = new ObjectPlanning(window, policy);
    TilePlanning tiles = new TilePlanning(window, policy);
    Tuning.Choice choice =
        policy.get(Policy.PREFETCH).equals(Prefetchers.TUNED)
            ? tuning.next(site.id(), window, policy.settings())
            : new Tuning.Choice(objects.planRules(), "");
    Part.Rules rules = objects.part(choice.rules());
    Part.Forecast forecast = objects.forecast();
    findings.clear(site.id());
    findings.addRules(site.id(), objects.mined().rules(), window.objects());

    List<Node> fleet = nodes.of(site.id());
    Map<Long, List<Node>> byCapacity =
        fleet.isEmpty()
            ? Map.of(
                (long) Math.ceil(TRIAL_SHARE * (objects.totalBytes() + tiles.totalBytes())),
                List.of())
            : fleet.stream().collect(Collectors.groupingBy(Node::capacityBytes));
    Map<Long, Draft> drafts = new TreeMap<>();
    for (long capacity : byCapacity.keySet()) {
      progress.report(
          0.6 + 0.35 * drafts.size() / byCapacity.size(), "Planning for " + Show.bytes(capacity));
      drafts.put(capacity, draft(site, capacity, objects, tiles, rules, forecast));
    }
    // Publishing comes last: it locks the nodes' rows, for which their reports then wait.
    int published = 0;
    for (Map.Entry<Long, Draft> draft : drafts.entrySet()) {
      List<Node> alike = byCapacity.getOrDefault(draft.getKey(), List.of());
      published += alike.isEmpty() ? 0 : plans.publish(site, alike, draft.getValue(), job.id());
    }
    return learned(window, objects, tiles, policy)
        + choice.story()
        + (fleet.isEmpty()
            ? "The site has no nodes, so there is no plan to publish."
            : "Published "
                + counted(published, "plan")
                + "; "
                + Show.count(fleet.size() - published)
                + " unchanged.");
  }

  private Draft draft(
      Site site,
      long capacity,
      ObjectPlanning objects,
      TilePlanning tiles,
      Part.Rules rules,
      Part.@Nullable Forecast forecast) {
    Policy policy = site.policy();
    double requestedShare =
        tiles.requestedBytes() / Math.max(1, tiles.requestedBytes() + objects.requestedBytes());
    long tileRoom =
        policy
            .get(Policy.TILE_SHARE)
            .map(share -> new Fraction(share).floorOf(capacity))
            .orElse((long) (requestedShare * capacity));
    List<TilePlanning.Allocation> allocations = tiles.allocate(tileRoom);
    long objectRoom =
        capacity - allocations.stream().mapToLong(TilePlanning.Allocation::bytes).sum();
    findings.addAllocations(site.id(), capacity, allocations);
    findings.addBacktest(site.id(), capacity, "objects", objects.backtest(objectRoom));
    findings.addBacktest(site.id(), capacity, "tiles", tiles.backtest(tileRoom));
    return new Draft(
        algorithm(Evictions.LIVE.get(policy.get(Policy.EVICTION)), policy, List.of()),
        algorithm(
            Prefetchers.ALL.get(policy.get(Policy.PREFETCH)),
            policy,
            List.of(Policy.PREFETCH_BUDGET)),
        objects.objects(objectRoom),
        rules,
        forecast,
        allocations.stream().filter(each -> each.bytes() > 0).map(tiles::tileMap).toList());
  }

  private static Manifest.Algorithm algorithm(
      Registry.Algorithm<?> chosen, Policy policy, List<Parameter<?>> shared) {
    return new Manifest.Algorithm(
        chosen.name(),
        policy
            .settings()
            .values(Stream.concat(chosen.parameters().stream(), shared.stream()).toList()));
  }

  /** What the run learned from, and everything that it had to assume. */
  private static String learned(
      Window window, ObjectPlanning objects, TilePlanning tiles, Policy policy) {
    StringBuilder text = new StringBuilder();
    BoundedRules mined = objects.mined();
    if (objects.visits() > 0) {
      text.append("Mined ")
          .append(counted(mined.rules().size(), "rule"))
          .append(" from ")
          .append(counted(objects.visits(), "visit"))
          .append(". ");
    } else if (window.requests().length() > 0) {
      text.append("No request has a visit, so there are no rules. ");
    } else if (tiles.videos() == 0) {
      text.append("There is no history to learn from yet. ");
    }
    if (mined.tightened()) {
      text.append(
          String.format(
              Locale.ROOT,
              "The policy's thresholds give over %,d itemsets or rules, so this run used a support"
                  + " of %.4g and a length of at most %d. ",
              Mining.LIMIT,
              (double) mined.minCount() / objects.visits(),
              mined.maxLength()));
    }
    window.assumptions().forEach(assumption -> text.append(assumption).append(' '));
    if (tiles.videos() > 0) {
      text.append("Allocated tiles of ")
          .append(Show.bytes(policy.get(Policy.TILE_BYTES)))
          .append(" for ")
          .append(counted(tiles.videos(), "video"))
          .append(" from ")
          .append(counted(window.viewings().size(), "head trace"))
          .append(". ");
    }
    return text.toString();
  }
}
