package io.nearhand.server.planning;

import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Names;
import io.nearhand.engine.model.Recorder;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.Requests;
import io.nearhand.formats.CacheKey;
import io.nearhand.protocol.Part;
import io.nearhand.server.catalogue.Catalogues;
import io.nearhand.server.history.History;
import io.nearhand.server.site.Policy;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The stretch of a site's history that a plan run learns from, with the site's catalogue. */
final class Window {
  private final Requests requests;

  private final List<String> assumptions;
  private final Map<String, Part.Description> described = new HashMap<>();

  Window(String site, Policy policy, boolean ignoreSize, History history, Catalogues catalogues) {
    int days = policy.get(Policy.HISTORY_DAYS);
    Recorder recorder = ignoreSize ? new Recorder().ignoreSize() : new Recorder();
    catalogues.forEach(
        site,
        entry -> {
          recorder.describe(entry);
          describe(entry).ifPresent(known -> described.put(entry.object(), known));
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

  /** The most requested of the objects that a node could not know from their path alone. */
  Part.Descriptions descriptions(int limit) {
    int[] counts = new int[requests.catalogue().count()];
    if (described.size() > limit) {
      Requests.Cursor cursor = requests.cursor();
      IntStream.range(0, requests.length())
          .forEach(index -> counts[requests.catalogue().whole(cursor.object(index))]++);
    }
    Comparator<Part.Description> byId = Comparator.comparing(Part.Description::object);
    return new Part.Descriptions(
        described.values().stream()
            .sorted(
                Comparator.comparingInt(
                        (Part.Description each) ->
                            -counts[objects().find(each.object()).orElseThrow()])
                    .thenComparing(byId))
            .limit(limit)
            .sorted(byId)
            .toList());
  }

  Part.Entry entry(int object, boolean pinned) {
    Catalogue catalogue = requests.catalogue();
    Part.Description known = described.get(objects().name(object));
    return new Part.Entry(
        objects().name(object),
        catalogue.whole(object) == object ? null : catalogue.layers(object),
        known == null ? null : known.url(),
        catalogue.size(object),
        pinned);
  }

  private static Optional<Part.Description> describe(CatalogueEntry entry) {
    boolean plain =
        Stream.of(entry.url(), entry.position(), entry.app(), entry.priority(), entry.ttl())
                .allMatch(Objects::isNull)
            && entry.layers().isEmpty()
            && CacheKey.of(entry.object()).equals(entry.object());
    return plain
        ? Optional.empty()
        : Optional.of(
            new Part.Description(
                entry.object(),
                entry.url(),
                entry.size(),
                entry.position(),
                entry.app(),
                entry.priority(),
                entry.ttl() == null ? null : entry.ttl().toMillis(),
                entry.layers().isEmpty() ? null : entry.layers()));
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
