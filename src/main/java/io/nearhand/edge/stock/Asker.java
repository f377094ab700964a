package io.nearhand.edge.stock;

import io.nearhand.engine.model.Position;
import org.jspecify.annotations.Nullable;

/**
 * Who made a request, as far as they have said.
 *
 * @param position comparable with the catalogue's
 */
public record Asker(@Nullable String visit, @Nullable Position position) {
  public static final Asker UNKNOWN = new Asker(null, null);
}
