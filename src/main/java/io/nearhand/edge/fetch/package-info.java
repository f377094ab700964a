/**
 * How bodies come from the origin into the store: for a user, for the prefetcher, or to fill a
 * plan.
 */
@NullMarked
package io.nearhand.edge.fetch;

import org.jspecify.annotations.NullMarked;
