package io.nearhand.engine.model;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is known about one object. Null stands for unknown.
 *
 * @param layers the size of each layer in bytes, lowest first; empty if the object has none
 */
public record CatalogueEntry(
    String object,
    @Nullable Long size,
    @Nullable String url,
    @Nullable Position position,
    @Nullable String app,
    @Nullable Integer priority,
    @Nullable Duration ttl,
    List<Long> layers) {}
