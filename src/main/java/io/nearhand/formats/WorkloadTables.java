package io.nearhand.formats;

import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.HeadSample;
import io.nearhand.engine.model.Position;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.TrailPoint;
import io.nearhand.engine.workload.Workload;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Writes a generated workload as the plain tables that the readers take. Each row says that it is
 * generated.
 */
public final class WorkloadTables {
  private WorkloadTables() {}

  public static void writeCatalogue(Workload workload, OutputStream out) throws IOException {
    Map<String, Function<CatalogueEntry, @Nullable Object>> columns = new LinkedHashMap<>();
    columns.put("object", CatalogueEntry::object);
    columns.put("size", CatalogueEntry::size);
    putPosition(columns, CatalogueEntry::position);
    columns.put("app", CatalogueEntry::app);
    columns.put("priority", CatalogueEntry::priority);
    columns.put("ttl", entry -> entry.ttl() == null ? null : entry.ttl().toSeconds());
    columns.put("latency", entry -> entry.latency() == null ? null : entry.latency().toMillis());
    columns.put("layers", entry -> joined(entry.layers()));
    columns.put("after", entry -> joined(entry.after()));
    columns
        .values()
        .removeIf(cell -> workload.catalogue().allMatch(entry -> cell.apply(entry) == null));
    Table<CatalogueEntry> table = new Table<>(out, columns);
    workload.catalogue().forEach(table::add);
    table.writer.finish();
  }

  /** The first request decides which columns there are. */
  public static void writeRequests(Workload workload, OutputStream out) throws IOException {
    Map<String, Function<Request, @Nullable Object>> columns = new LinkedHashMap<>();
    columns.put("time", Request::time);
    columns.put("object", Request::object);
    columns.put("visit", Request::visit);
    columns.put("size", Request::size);
    columns.put("version", Request::version);
    putPosition(columns, Request::position);
    List<Table<Request>> opened = new ArrayList<>();
    workload.play(
        request -> {
          if (opened.isEmpty()) {
            columns.values().removeIf(cell -> cell.apply(request) == null);
            opened.add(new Table<>(out, columns));
          }
          opened.get(0).add(request);
        });
    (opened.isEmpty() ? new Table<>(out, columns) : opened.get(0)).writer.finish();
  }

  public static void writeTrails(Workload workload, OutputStream out) throws IOException {
    Map<String, Function<TrailPoint, @Nullable Object>> columns = new LinkedHashMap<>();
    columns.put("visit", TrailPoint::visit);
    columns.put("time", TrailPoint::time);
    putPosition(columns, TrailPoint::position);
    Table<TrailPoint> table = new Table<>(out, columns);
    workload.trails().forEach(table::add);
    table.writer.finish();
  }

  /** {@code samples} hands them to the consumer that it is given. */
  public static void writeHeadTraces(Consumer<Consumer<HeadSample>> samples, OutputStream out)
      throws IOException {
    Map<String, Function<HeadSample, @Nullable Object>> columns = new LinkedHashMap<>();
    columns.put("video", HeadSample::video);
    columns.put("viewer", HeadSample::viewer);
    columns.put("seconds", HeadSample::seconds);
    columns.put("yaw", HeadSample::yaw);
    columns.put("pitch", HeadSample::pitch);
    Table<HeadSample> table = new Table<>(out, columns);
    samples.accept(table::add);
    table.writer.finish();
  }

  private static <T> void putPosition(
      Map<String, Function<T, @Nullable Object>> columns,
      Function<T, @Nullable Position> position) {
    columns.put("x", row -> Optional.ofNullable(position.apply(row)).map(Position::x).orElse(null));
    columns.put("y", row -> Optional.ofNullable(position.apply(row)).map(Position::y).orElse(null));
  }

  private static @Nullable String joined(List<?> members) {
    return members.isEmpty()
        ? null
        : members.stream().map(String::valueOf).collect(Collectors.joining("+"));
  }

  private static final class Table<T> {
    final TableWriter writer;
    private final List<Function<T, @Nullable Object>> cells;

    Table(OutputStream out, Map<String, Function<T, @Nullable Object>> columns) {
      columns.put("generated", row -> true);
      writer = TableFormat.CSV.open(out, List.copyOf(columns.keySet()));
      cells = List.copyOf(columns.values());
    }

    void add(T row) {
      List<@Nullable Object> values = new ArrayList<>();
      cells.forEach(cell -> values.add(cell.apply(row)));
      writer.row(values);
    }
  }
}
