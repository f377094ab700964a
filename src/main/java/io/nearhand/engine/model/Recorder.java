package io.nearhand.engine.model;

import static java.util.Objects.requireNonNullElse;

import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;

/**
 * Collects a catalogue and then requests, in any order of time, into {@link Requests}.
 *
 * <p>A request's size is the catalogue's if that has one, else its own, else the largest so far of
 * its object. An object that never has one counts as the mean of the others, or as 1.
 */
public final class Recorder implements RequestSink {

  private final Catalogue catalogue = new Catalogue();

  private final Names visitNames = new Names();
  private final LongColumn objects = new LongColumn();
  private final LongColumn visits = new LongColumn();
  private final LongColumn times = new LongColumn();
  private final LongColumn sizes = new LongColumn();
  private final BitSet catalogued = new BitSet();
  private final Set<String> assumptions = new LinkedHashSet<>();
  private long[] numbers = {};

  private long lastTime = Long.MIN_VALUE;
  private boolean ordered = true;
  private boolean ignoresSize;

  /** Makes every object count as size 1. Call it first. */
  public Recorder ignoreSize() {
    ignoresSize = true;
    return this;
  }

  /** Adds an object to the catalogue, before any request. */
  public void describe(CatalogueEntry entry) {
    catalogued.set(catalogue.add(entry), entry.size() != null);
  }

  /** The catalogue so far. */
  public Catalogue catalogue() {
    return catalogue;
  }

  /** A request without a time takes that of the one before, or else the first that there is. */
  @Override
  public void add(Request request) {
    int whole = catalogue.number(request.object());
    if (request.position() != null && !catalogue.hasPosition(whole)) {
      catalogue.place(whole, request.position());
    }
    if (request.version() != null && request.version() > 1 && catalogue.layers(whole) == 0) {
      assumptions.add("Versions of objects that have no layers in the catalogue are ignored.");
    }
    if (request.visit() != null) {
      addVisit(visitNames.number(request.visit()));
    }
    if (request.time() != null) {
      addTime(request.time().toEpochMilli());
    } else if (times.length() > 0) {
      addTime(lastTime);
    }
    objects.add(request.version() == null ? whole : catalogue.version(whole, request.version()));
    if (ignoresSize || catalogued.get(whole)) {
      sizes.add(Catalogue.UNKNOWN);
    } else {
      long size = requireNonNullElse(request.size(), catalogue.size(whole));
      catalogue.raiseSize(whole, size);
      sizes.add(size);
    }
  }

  @Override
  public void addNumbered(long[] ids, long[] bytes, long[] epochMillis, int count) {
    if (catalogue.names().hasText() || times.length() < objects.length()) {
      RequestSink.super.addNumbered(ids, bytes, epochMillis, count);
      return;
    }
    numbers = LongArrays.ensureCapacity(numbers, count);
    catalogue.names().numeric().numberAll(ids, bytes, count, numbers, catalogue::raiseSize);
    objects.addAll(numbers, count);
    if (ignoresSize) {
      Arrays.fill(numbers, 1);
    }
    sizes.addAll(ignoresSize ? numbers : bytes, count);
    noteOrder(epochMillis, count);
    times.addAll(epochMillis, count);
  }

  /** The requests. Without any times they come a millisecond apart, and nothing expires. */
  public Requests finish() {
    if (times.length() < objects.length()) {
      if (catalogue.longestTtlMillis() != Catalogue.UNKNOWN) {
        assumptions.add("The requests have no times, so nothing expires.");
        catalogue.forgetTtls();
      }
      LongStream.range(0, objects.length()).forEach(times::add);
    }
    while (visitNames.size() > 0 && visits.length() < objects.length()) {
      visits.add(Requests.NO_VISIT);
    }
    if (ignoresSize) {
      catalogue.forgetSizes();
    }
    int unknown = catalogue.assumeSizes();
    if (unknown > 0 && !ignoresSize) {
      assumptions.add(
          unknown == catalogue.count()
              ? "No object has a size, so each counts as 1 byte."
              : "The mean size stands in for "
                  + unknown
                  + (unknown == 1 ? " object" : " objects")
                  + " without one.");
    }
    Requests requests = new Requests(catalogue, visitNames.size(), objects, visits, times, sizes);
    return ordered ? requests : requests.sorted();
  }

  /** What had to be assumed, in sentences for the user. */
  public List<String> assumptions() {
    return List.copyOf(assumptions);
  }

  private void noteOrder(long[] epochMillis, int count) {
    long last = lastTime;
    for (int i = 0; i < count; i++) {
      if (epochMillis[i] < last) {
        ordered = false;
      }
      last = epochMillis[i];
    }
    lastTime = last;
  }

  private void addVisit(int visit) {
    while (visits.length() < objects.length()) {
      visits.add(Requests.NO_VISIT);
    }
    visits.add(visit);
  }

  private void addTime(long time) {
    ordered &= time >= lastTime;
    lastTime = time;
    while (times.length() <= objects.length()) {
      times.add(time);
    }
  }
}
