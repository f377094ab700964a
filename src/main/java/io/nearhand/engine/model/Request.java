package io.nearhand.engine.model;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** One access to an object, as a file or a node's report gives it. Null stands for not given. */
public record Request(
    String object,
    @Nullable Instant time,
    @Nullable String visit,
    @Nullable Long size,
    @Nullable Integer version,
    @Nullable Position position) {}
