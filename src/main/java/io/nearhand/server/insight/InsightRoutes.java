package io.nearhand.server.insight;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.formats.TableFormat;
import io.nearhand.formats.TableWriter;
import io.nearhand.server.site.Sites;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.sql.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.ContentDisposition;
import org.springframework.http.HttpHeaders;
import org.springframework.jdbc.core.ResultSetExtractor;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
@Tag(name = "Sites")
class InsightRoutes {
  private final Sites sites;
  private final Summaries summaries;
  private final JdbcClient jdbc;

  InsightRoutes(Sites sites, Summaries summaries, JdbcClient jdbc) {
    this.sites = sites;
    this.summaries = summaries;
    this.jdbc = jdbc;
  }

  @GetMapping("/api/v1/sites/{site}")
  @Operation(summary = "Read a site, with its current counts")
  Summaries.SiteSummary site(@PathVariable String site) {
    return summaries.of(site);
  }

  /** Rows stream from a cursor, which needs the transaction. The second path serves the pages. */
  @GetMapping({
    "/api/v1/sites/{site}/exports/{name}.{format}",
    "/sites/{site}/exports/{name}.{format}"
  })
  @Transactional(readOnly = true)
  @Operation(
      summary =
          "Export rules, hit-ratio, allocations, planners, tuning or top-misses as csv, xlsx or"
              + " json",
      description = "source narrows hit-ratio to its measured or its replayed rows.")
  void export(
      @PathVariable String site,
      @PathVariable String name,
      @PathVariable String format,
      @RequestParam(defaultValue = "all") String source,
      HttpServletResponse response) {
    String id = sites.get(site).id();
    Export export = Export.named(name);
    TableFormat form = TableFormat.parse(format);
    if (!List.of("all", "measured", "replayed").contains(source)) {
      throw new BadInputException("source must be measured, replayed or all");
    }
    response.setContentType(form.mediaType());
    response.setHeader(
        HttpHeaders.CONTENT_DISPOSITION,
        ContentDisposition.attachment()
            .filename(id + "-" + export.label() + "." + format)
            .build()
            .toString());
    ResultSetExtractor<Long> writer =
        rows -> {
          try {
            return write(rows, form, response.getOutputStream());
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        };
    jdbc.sql(export.sql()).param("site", id).param("source", source).query(writer);
  }

  private static long write(ResultSet rows, TableFormat form, OutputStream out)
      throws SQLException, IOException {
    List<String> columns = new ArrayList<>();
    for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
      columns.add(rows.getMetaData().getColumnLabel(column));
    }
    TableWriter table = form.open(out, columns);
    long count = 0;
    for (; rows.next(); count++) {
      List<@Nullable Object> cells = new ArrayList<>();
      for (int column = 1; column <= columns.size(); column++) {
        cells.add(cell(rows.getObject(column)));
      }
      table.row(cells);
    }
    table.finish();
    return count;
  }

  private static @Nullable Object cell(@Nullable Object value) throws SQLException {
    if (value instanceof Array array) {
      return List.of((Object[]) array.getArray());
    }
    return value instanceof Timestamp time ? time.toInstant() : value;
  }
}
