package io.nearhand.server.planning;

import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Names;
import io.nearhand.engine.model.Recorder;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.Requests;
import io.nearhand.protocol.Part;
import io.nearhand.server.catalogue.Catalogues;
import io.nearhand.server.history.History;
import io.nearhand.server.site.Policy;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** The stretch of a site's history that a plan run learns from, with the site's catalogue. */
final class Window {
  private final Requests requests;

  private final List<String> assumptions;
  private final Map<String, String> urls = new HashMap<>();

  Window(String site, Policy policy, History history, Catalogues catalogues) {
    int days = policy.get(Policy.HISTORY_DAYS);
    Recorder recorder = new Recorder();
    catalogues.forEach(
        site,
        entry -> {
          recorder.describe(entry);
          if (entry.url() != null) {
            urls.put(entry.object(), entry.url());
          }
        });
    history.forEachRequest(
        site, days, request -> recorder.add(within(recorder.catalogue(), request)));
    history.forEachTrailPoint(site, days, recorder::follow);
    requests = recorder.finish();
    assumptions = recorder.assumptions();
  }

  Names objects() {
    return requests.catalogue().names();
  }

  Requests requests() {
    return requests;
  }

  /** The objects of the visits that made the latest requests. */
  List<List<String>> latestVisits(int count) {
    Map<Integer, Set<String>> visits = new LinkedHashMap<>();
    Requests.Cursor cursor = requests.cursor();
    for (int index = requests.length() - 1; index >= 0; index--) {
      int visit = cursor.visit(index);
      if (visit != Requests.NO_VISIT && (visits.size() < count || visits.containsKey(visit))) {
        visits
            .computeIfAbsent(visit, unused -> new TreeSet<>())
            .add(objects().name(cursor.object(index)));
      }
    }
    return visits.values().stream().map(List::copyOf).toList();
  }

  /** What had to be assumed about the objects. */
  List<String> assumptions() {
    return assumptions;
  }

  Part.Entry entry(int object, boolean pinned) {
    Catalogue catalogue = requests.catalogue();
    return new Part.Entry(
        objects().name(object),
        catalogue.whole(object) == object ? null : catalogue.layers(object),
        urls.get(objects().name(object)),
        catalogue.size(object),
        pinned);
  }

  /**
   * History cannot be corrected, so a version that the catalogue no longer has counts as the whole
   * object.
   */
  private static Request within(Catalogue catalogue, Request request) {
    int layers =
        request.version() == null ? 0 : catalogue.layers(catalogue.number(request.object()));
    return request.version() == null || layers == 0 || request.version() <= layers
        ? request
        : new Request(
            request.object(),
            request.time(),
            request.visit(),
            request.size(),
            null,
            request.position());
  }
}
