package io.nearhand.server.planning;

import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.Names;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.tiles.Grid;
import io.nearhand.engine.tiles.Viewing;
import io.nearhand.engine.tiles.Viewings;
import io.nearhand.protocol.Part;
import io.nearhand.server.catalogue.Catalogues;
import io.nearhand.server.history.History;
import io.nearhand.server.site.Policy;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The stretch of a site's history that a plan run learns from, in memory.
 *
 * <p>An object of unknown size counts as the mean of the known ones, or as 1 if none is known.
 */
final class Window {
  private final Names objects = new Names();
  private final Requests requests = new Requests();
  private final List<Viewing> viewings;
  private final long[] sizes;
  private final Map<String, String> urls = new HashMap<>();
  private final long unknownSizes;

  Window(String site, Policy policy, History history, Catalogues catalogues) {
    int days = policy.get(Policy.HISTORY_DAYS);
    Names visits = new Names();
    history.forEachRequest(
        site,
        days,
        (object, visit, time) ->
            requests.add(
                objects.number(object),
                visit == null ? Requests.NO_VISIT : visits.number(visit),
                time));
    Viewings samples =
        new Viewings(
            Grid.parse(policy.get(Policy.GRID)),
            Viewings.segmentOf(policy.get(Viewings.SEGMENT_SECONDS)));
    history.forEachHeadSample(site, days, samples::add);
    viewings = samples.toList();

    long[] known = new long[objects.size()];
    Arrays.fill(known, -1);
    catalogues.forEach(
        site,
        entry ->
            objects
                .find(entry.id())
                .ifPresent(
                    object -> {
                      known[object] = requireNonNullElse(entry.size(), -1L);
                      if (entry.url() != null) {
                        urls.put(entry.id(), entry.url());
                      }
                    }));
    long assumed =
        Math.max(1, Math.round(Arrays.stream(known).filter(size -> size >= 0).average().orElse(1)));
    unknownSizes = Arrays.stream(known).filter(size -> size < 0).count();
    sizes = Arrays.stream(known).map(size -> size < 0 ? assumed : size).toArray();
  }

  Names objects() {
    return objects;
  }

  Requests requests() {
    return requests;
  }

  List<Viewing> viewings() {
    return viewings;
  }

  /** The size of each requested object, by its number. */
  long[] sizes() {
    return sizes;
  }

  /** How many of the requested objects have no size of their own. */
  long unknownSizes() {
    return unknownSizes;
  }

  Part.Entry entry(int object, boolean pinned) {
    return new Part.Entry(
        objects.name(object), urls.get(objects.name(object)), sizes[object], pinned);
  }
}
