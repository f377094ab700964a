package io.nearhand.edge.proxy;

import io.nearhand.edge.fetch.Fetches;
import io.nearhand.edge.fetch.Upstream;
import io.nearhand.edge.http.Head;
import io.nearhand.edge.plan.Wanted;
import io.nearhand.edge.stock.Stock;
import io.nearhand.edge.store.Store;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpMethod;
import java.time.Clock;

/** What every exchange works with. */
record Services(
    Vertx vertx,
    Store store,
    Stock stock,
    Upstream upstream,
    Fetches fetches,
    Journal journal,
    Clock clock) {

  /** Tells the engine and the journal of a request that got an object, as an access log would. */
  void note(Asked asked, int version, Head head, long size, boolean hit, Runnable admission) {
    if (head.status() == 200 && asked.request().method().equals(HttpMethod.GET)) {
      long bytes = Reply.bytesAsked(asked.fields(), head, size);
      stock.requested(Wanted.layerKey(asked.key(), version), asked.asker(), hit, bytes, admission);
      journal.add(asked, version, hit, size, bytes);
    } else {
      admission.run();
    }
  }

  void fail(Asked asked, Throwable cause) {
    journal.failed();
    Reply.failed(asked.request(), cause);
  }
}
