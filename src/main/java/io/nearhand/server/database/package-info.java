/**
 * The connection to PostgreSQL, the embedded server that is the default, and bulk writing through
 * {@code COPY}.
 */
@NullMarked
package io.nearhand.server.database;

import org.jspecify.annotations.NullMarked;
