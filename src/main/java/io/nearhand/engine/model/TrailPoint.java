package io.nearhand.engine.model;

import java.time.Instant;

/** Where a visit was at one moment. */
public record TrailPoint(String visit, Instant time, Position position) {}
