/**
 * The values that every algorithm shares: catalogues, positions, request sequences in primitive
 * columns, and declared parameters.
 */
@NullMarked
package io.nearhand.engine.model;

import org.jspecify.annotations.NullMarked;
