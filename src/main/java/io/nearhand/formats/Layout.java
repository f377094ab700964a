package io.nearhand.formats;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** The columns that one kind of table must have, and those that it may have. */
record Layout(List<Column> required, List<Column> optional) {
  static final Layout CATALOGUE =
      positioned(
          List.of(Column.OBJECT),
          Column.SIZE,
          Column.URL,
          Column.APP,
          Column.PRIORITY,
          Column.TTL,
          Column.LAYERS,
          Column.LATENCY,
          Column.AFTER);
  static final Layout REQUESTS =
      positioned(
          List.of(Column.OBJECT),
          Column.TIME,
          Column.DATE,
          Column.VISIT,
          Column.SIZE,
          Column.VERSION);
  static final Layout TRAILS = positioned(List.of(Column.VISIT, Column.TIME), Column.DATE);
  static final Layout OBSTACLES =
      new Layout(List.of(Column.X, Column.Y, Column.HALFX, Column.HALFY), List.of());
  static final Layout HEAD_TRACES =
      new Layout(
          List.of(Column.SECONDS, Column.YAW, Column.PITCH),
          List.of(Column.VIDEO, Column.VIEWER, Column.STARTED));
  static final Layout QUATERNIONS =
      new Layout(
          List.of(Column.SECONDS, Column.QW, Column.QX, Column.QY, Column.QZ),
          HEAD_TRACES.optional);
  static final Layout BOXES =
      new Layout(
          List.of(Column.SEGMENT, Column.X, Column.Y, Column.WIDTH, Column.HEIGHT),
          List.of(Column.WEIGHT));
  static final Layout VIDEOS =
      new Layout(List.of(Column.VIDEO), List.of(Column.DURATION, Column.EXPECTED));

  private static Layout positioned(List<Column> required, Column... others) {
    return new Layout(
        required,
        Stream.concat(
                Stream.of(others), Stream.of(Column.X, Column.Y, Column.Z, Column.LAT, Column.LON))
            .toList());
  }

  /**
   * A column's names, best first. In a catalogue, an id names an object better than its URL does.
   */
  Stream<String> namesOf(Column column) {
    boolean urlLast = column == Column.OBJECT && optional.contains(Column.URL);
    return column.names().stream()
        .sorted(Comparator.comparing(name -> urlLast && Column.URL.names().contains(name)));
  }

  List<Column> all() {
    return Stream.concat(required.stream(), optional.stream()).toList();
  }
}
