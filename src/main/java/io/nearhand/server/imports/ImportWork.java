package io.nearhand.server.imports;

import static io.nearhand.server.web.Show.counted;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.formats.BasketReader;
import io.nearhand.formats.CatalogueReader;
import io.nearhand.formats.HeadTraceReader;
import io.nearhand.formats.Kind;
import io.nearhand.formats.ReadOptions;
import io.nearhand.formats.Reading;
import io.nearhand.formats.RequestReader;
import io.nearhand.formats.TrailReader;
import io.nearhand.formats.Unpacking;
import io.nearhand.protocol.Sha256;
import io.nearhand.server.catalogue.Catalogues;
import io.nearhand.server.history.History;
import io.nearhand.server.history.HistoryWriter;
import io.nearhand.server.jobs.Job;
import io.nearhand.server.jobs.JobInputs;
import io.nearhand.server.jobs.Jobs;
import io.nearhand.server.jobs.Work;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Reads an accepted file into its site. */
@Component
class ImportWork implements Work {
  /** The part of an import's progress that goes to looking for an earlier copy of the file. */
  private static final double HASHING = 0.1;

  private final Jobs jobs;
  private final JobInputs inputs;
  private final History history;
  private final Catalogues catalogues;
  private final JdbcClient jdbc;

  ImportWork(Jobs jobs, JobInputs inputs, History history, Catalogues catalogues, JdbcClient jdbc) {
    this.jobs = jobs;
    this.inputs = inputs;
    this.history = history;
    this.catalogues = catalogues;
    this.jdbc = jdbc;
  }

  @Override
  public String kind() {
    return Job.IMPORT;
  }

  @Override
  public String run(Job job, Progress progress) throws IOException {
    Imports.Arguments arguments = jobs.argumentsOf(job, Imports.Arguments.class);
    Kind kind = Kind.parse(arguments.kind());
    // Importing a catalogue again counts nothing twice, and is the way back to its values.
    String sha256 = kind == Kind.CATALOGUE ? null : hash(job, progress);
    Optional<Long> earlier =
        jdbc.sql("select job_id from import where site_id = ? and kind = ? and sha256 = ?")
            .params(job.site(), kind.toString())
            .param(sha256)
            .query(Long.class)
            .optional();
    if (earlier.isPresent()) {
      return "Job " + earlier.get() + " has imported this file already, so nothing was added.";
    }
    HistoryWriter writer = history.writer(job.site());
    ReadOptions options = arguments.options();
    // The stream holds nothing open, and closing it would fetch the chunks that were not read.
    InputStream file =
        inputs.open(
            job, read -> progress.report(HASHING + (0.95 - HASHING) * read, "Reading the file"));
    Reading reading =
        switch (kind) {
          case CATALOGUE ->
              catalogues.merge(job.site(), sink -> CatalogueReader.read(file, options, sink));
          case REQUESTS -> RequestReader.read(file, options, writer::add);
          case BASKETS -> BasketReader.read(file, options, writer::addFromBasket);
          case TRAILS -> TrailReader.read(file, options, writer::add);
          case HEAD_TRACES -> HeadTraceReader.read(file, options, writer::add);
        };
    if (reading.rows() == 0) {
      throw new BadInputException("the file has no rows");
    }
    HistoryWriter.Written written = writer.finish();
    jdbc.sql(
            "insert into import (source, site_id, kind, row_count, requests, job_id, sha256) values"
                + " (?, ?, ?, ?, ?, ?, ?)")
        .params(
            writer.source(),
            job.site(),
            kind.toString(),
            reading.rows(),
            written.requests(),
            job.id())
        .param(sha256)
        .update();
    return ("Imported "
            + summary(kind, reading.rows(), written)
            + ". "
            + String.join(" ", reading.warnings()))
        .strip();
  }

  /** Of the unpacked content, so that a file and its gzip count as the same. */
  private String hash(Job job, Progress progress) throws IOException {
    MessageDigest digest = Sha256.digest();
    Unpacking.open(inputs.open(job, read -> progress.report(HASHING * read, "Checking the file")))
        .transferTo(new DigestOutputStream(OutputStream.nullOutputStream(), digest));
    return HexFormat.of().formatHex(digest.digest());
  }

  private static String summary(Kind kind, long rows, HistoryWriter.Written written) {
    return switch (kind) {
      case CATALOGUE -> counted(rows, "object");
      case REQUESTS, BASKETS ->
          counted(written.requests(), "request")
              + ", with "
              + counted(written.newVisits(), "new visit")
              + " and "
              + counted(written.newObjects(), "new object");
      case TRAILS ->
          counted(rows, "position") + ", with " + counted(written.newVisits(), "new visit");
      case HEAD_TRACES ->
          counted(rows, "head sample") + " of " + counted(written.videos(), "video");
    };
  }
}
