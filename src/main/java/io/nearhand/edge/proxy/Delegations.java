package io.nearhand.edge.proxy;

import static java.util.Objects.requireNonNullElse;

import io.nearhand.edge.plan.Directions;
import io.nearhand.edge.store.Claim;
import io.nearhand.protocol.Part;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the requests by which apps have the node fetch for them, and holds their claims to the
 * operator's limits.
 */
final class Delegations {
  /** Further names share one, so that made-up names cannot fill the memory. */
  private static final int MAX_APPS = 256;

  private static final String OTHERS = "others";

  private final Predicate<String> clients;
  private final Set<String> apps = new HashSet<>();

  Delegations(Predicate<String> clients) {
    this.clients = clients;
  }

  /** Null if the request has been refused. */
  @Nullable Asked read(HttpServerRequest request, Directions directions) {
    MultiMap fields = request.headers();
    String url = requireNonNullElse(fields.get("Nearhand-Url"), "");
    String app = requireNonNullElse(fields.get("Nearhand-App"), "");
    String priority = requireNonNullElse(fields.get("Nearhand-Priority"), "");
    String seconds = requireNonNullElse(fields.get("Nearhand-Ttl"), "");
    String key = directions.directory().naming().key(url);
    if (!clients.test(request.remoteAddress().hostAddress())) {
      Reply.plain(request, 403, "The node takes no delegations from this address.");
    } else if (!request.method().equals(HttpMethod.GET)) {
      Reply.plain(request, 405, "Only a GET can be delegated.");
    } else if (Stream.of("authorization", "proxy-authorization", "cookie")
        .anyMatch(fields::contains)) {
      Reply.plain(request, 400, "A request with credentials cannot be delegated.");
    } else if (!url.matches("(?i)https?://.+")
        || !Part.AppLimit.isName(app)
        || !priority.matches("[1-9]\\d{0,5}")
        || !seconds.matches("[1-9]\\d{0,11}")) {
      Reply.plain(
          request,
          400,
          "A delegation needs Nearhand-Url, Nearhand-App, and whole numbers from 1 in"
              + " Nearhand-Priority and Nearhand-Ttl (seconds).");
    } else if (!directions.origins().allows(key)) {
      Reply.plain(request, 403, "This lies outside the site's origins.");
    } else {
      Part.AppLimit limit = directions.apps().of(app);
      boolean known =
          limit.app().equals(app)
              || apps.contains(app)
              || (apps.size() < MAX_APPS && apps.add(app));
      Claim claim =
          new Claim(
              known ? app.intern() : OTHERS,
              Math.min(limit.priority(), Integer.parseInt(priority)),
              1000 * Math.min(limit.ttlSeconds(), Long.parseLong(seconds)));
      return new Asked(
          request, key, Hints.of(request, directions.directory()), claim, System.nanoTime());
    }
    return null;
  }
}
