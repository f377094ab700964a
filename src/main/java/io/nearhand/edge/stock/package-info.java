/**
 * What a node keeps and fetches ahead: the engine's eviction and prefetch classes, kept in step
 * with the store.
 */
@NullMarked
package io.nearhand.edge.stock;

import org.jspecify.annotations.NullMarked;
