package io.nearhand.server.database;

import io.nearhand.engine.model.Position;
import org.jspecify.annotations.Nullable;

/** A position as the five columns that hold it. */
public record Coordinates(
    @Nullable Double x,
    @Nullable Double y,
    @Nullable Double z,
    @Nullable Double lat,
    @Nullable Double lon) {
  private static final Coordinates NOWHERE = new Coordinates(null, null, null, null, null);

  public static Coordinates of(@Nullable Position position) {
    if (position == null) {
      return NOWHERE;
    }
    return position.geographic()
        ? new Coordinates(null, null, position.z(), position.y(), position.x())
        : new Coordinates(position.x(), position.y(), position.z(), null, null);
  }
}
