package io.nearhand.edge.proxy;

import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.impl.ConnectionBase;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Limits the connections, and closes those on which a client is too slow: to send a request's head
 * or body, or to take what it is sent. Waiting for the origin is not the client's fault.
 */
final class Doorman {
  private static final class Guest {
    @Nullable HttpServerRequest request;
    long progress = -1;
    int idleChecks;
  }

  private static final int CHECKS = 4;

  private final IdentityHashMap<HttpConnection, Guest> guests = new IdentityHashMap<>();
  private final int maxConnections;

  Doorman(Vertx vertx, Duration patience, int maxConnections) {
    this.maxConnections = maxConnections;
    vertx.setPeriodic(Math.max(1, patience.toMillis() / CHECKS), unused -> check());
  }

  void connected(HttpConnection connection) {
    if (guests.size() >= maxConnections) {
      connection.close();
    } else {
      guests.put(connection, new Guest());
      connection.closeHandler(unused -> guests.remove(connection)).exceptionHandler(gone -> {});
    }
  }

  void asked(HttpServerRequest request) {
    Guest guest = guests.get(request.connection());
    if (guest != null) {
      guest.request = request;
      guest.idleChecks = 0;
    }
  }

  int connections() {
    return guests.size();
  }

  private void check() {
    List<HttpConnection> slow = new ArrayList<>();
    guests.forEach(
        (connection, guest) -> {
          HttpServerRequest request = guest.request;
          long progress =
              request == null ? 0 : request.bytesRead() + request.response().bytesWritten();
          boolean ours =
              request != null
                  && request.isEnded()
                  && !request.response().ended()
                  && !request.response().headWritten();
          guest.idleChecks = ours || progress != guest.progress ? 0 : guest.idleChecks + 1;
          guest.progress = progress;
          if (guest.idleChecks >= CHECKS) {
            slow.add(connection);
          }
        });
    // The connection's own close() would first wait for the client to take what is queued.
    slow.forEach(
        connection ->
            ((ConnectionBase) connection)
                .channelHandlerContext()
                .close()
                .addListener(closed -> {}));
  }
}
