package io.nearhand.engine.workload;

import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Recorder;
import io.nearhand.engine.model.RequestSink;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.model.TrailPoint;
import java.time.Instant;
import java.util.stream.Stream;

/** Generated traffic. The same seed gives the same requests on every machine. */
public interface Workload {
  /** When every workload starts. */
  Instant START = Instant.parse("2026-01-01T00:00:00Z");

  Stream<CatalogueEntry> catalogue();

  /** Hands over the requests, in time order. */
  void play(RequestSink sink);

  /** Where the visits were between their requests. */
  default Stream<TrailPoint> trails() {
    return Stream.empty();
  }

  /** The catalogue and the requests, ready to replay. */
  default Requests record() {
    Recorder recorder = new Recorder();
    catalogue().forEach(recorder::describe);
    play(recorder);
    trails().forEach(recorder::follow);
    return recorder.finish();
  }
}
