package io.nearhand.edge.proxy;

import io.nearhand.edge.fetch.Fetches;
import io.nearhand.edge.fetch.Upstream;
import io.nearhand.edge.plan.Directions;
import io.nearhand.edge.plan.Directory;
import io.nearhand.edge.stock.Asker;
import io.nearhand.edge.stock.Stock;
import io.nearhand.edge.store.Store;
import io.nearhand.engine.model.Position;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerRequest;
import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes requests, and sends each on its way. Paths under {@code /.nearhand/} are the node's own.
 */
public final class Proxy {
  private static final System.Logger LOG = System.getLogger(Proxy.class.getName());
  private static final String OWN = "/.nearhand/";

  /** One of the node's own pages. */
  public record Page(int status, String mediaType, String text) {}

  private final Services node;
  private final Doorman doorman;
  private final Listening listening;
  private final Map<String, Supplier<Page>> pages = new HashMap<>();
  private @Nullable Delegations delegations;

  public Proxy(
      Vertx vertx,
      Listening listening,
      Store store,
      Stock stock,
      Upstream upstream,
      Fetches fetches,
      Journal journal,
      Clock clock) {
    this.listening = listening;
    node = new Services(vertx, store, stock, upstream, fetches, journal, clock);
    doorman = new Doorman(vertx, listening.patience(), listening.maxConnections());
  }

  /** Lets apps at these addresses have the node fetch for them. */
  public void takeDelegations(Predicate<String> clients) {
    delegations = new Delegations(clients);
  }

  public void addPage(String name, Supplier<Page> page) {
    pages.put(OWN + name, page);
  }

  public int connections() {
    return doorman.connections();
  }

  public Future<HttpServer> listen() {
    return node.vertx()
        .createHttpServer(listening.options())
        .connectionHandler(doorman::connected)
        .exceptionHandler(brokenHandshake -> {})
        .requestHandler(this::take)
        .listen();
  }

  private void take(HttpServerRequest request) {
    doorman.asked(request);
    if (request.response().writeQueueFull()) {
      // A client that pipelines and does not read must not pile its answers up here.
      request.pause();
      request
          .response()
          .drainHandler(
              unused -> {
                request.response().drainHandler(null);
                take(request.resume());
              });
      return;
    }
    try {
      route(request);
    } catch (RuntimeException e) {
      LOG.log(System.Logger.Level.ERROR, "A request failed", e);
      request.connection().close();
    }
  }

  private void route(HttpServerRequest request) {
    Directions directions = node.stock().directions();
    String key = directions.origins().key(request.uri(), request.headers().get(HttpHeaders.HOST));
    if (key.startsWith(OWN)) {
      answerOwn(request, key);
    } else if (request.method().equals(HttpMethod.CONNECT)) {
      Reply.plain(request, 405, "This is no tunnel.");
    } else if (directions.origins().roots().isEmpty()) {
      Reply.plain(request, 503, "The node has no plan yet, and so knows no origin.");
    } else if (!directions.origins().allows(key)) {
      Reply.plain(request, 403, "This lies outside the site's origins.");
    } else {
      exchange(
          new Asked(
              request, key, Hints.of(request, directions.directory()), null, System.nanoTime()));
    }
  }

  private void exchange(Asked asked) {
    HttpMethod method = asked.request().method();
    List<Long> layers = node.stock().directions().directory().layersOf(asked.key());
    if (!method.equals(HttpMethod.GET) && !method.equals(HttpMethod.HEAD)) {
      new Relay(node, asked).start("fwd=method");
    } else if (layers.isEmpty()) {
      new Exchange(node, asked).start();
    } else {
      new LayeredExchange(node, asked, layers).start();
    }
  }

  private void answerOwn(HttpServerRequest request, String key) {
    String[] pathAndQuery = key.split("\\?", 2);
    Supplier<Page> known = pages.get(pathAndQuery[0]);
    if (known != null) {
      Page page = known.get();
      request
          .response()
          .setStatusCode(page.status())
          .putHeader("Content-Type", page.mediaType())
          .putHeader("Cache-Control", "no-store")
          .end(page.text());
    } else if (pathAndQuery[0].equals(OWN + "beacon")) {
      beacon(request, pathAndQuery.length == 1 ? "" : pathAndQuery[1]);
    } else if (pathAndQuery[0].equals(OWN + "fetch") && delegations != null) {
      Asked asked = delegations.read(request, node.stock().directions());
      if (asked != null) {
        exchange(asked);
      }
    } else {
      Reply.plain(request, 404, "The node has no such page.");
    }
  }

  /**
   * A visit says where it is. That may release prefetches that were waiting for it to come near.
   */
  private void beacon(HttpServerRequest request, String query) {
    Directory directory = node.stock().directions().directory();
    Asker hinted = Hints.of(request, directory);
    String visit = hinted.visit() == null ? Hints.visit(request.getParam("visit")) : hinted.visit();
    Position position = hinted.position() == null ? Hints.position(query) : hinted.position();
    if (visit == null || position == null) {
      Reply.plain(request, 400, "A beacon needs a visit, and x and y or lat and lon.");
      return;
    }
    if (directory.isComparable(position)) {
      node.stock().moved(visit, position);
    }
    request.response().setStatusCode(204).putHeader("Cache-Control", "no-store").end();
  }
}
