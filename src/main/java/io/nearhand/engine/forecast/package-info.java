/**
 * The model behind the forecast eviction and prefetcher: what each open visit will ask for next,
 * and so what each object is worth.
 */
@NullMarked
package io.nearhand.engine.forecast;

import org.jspecify.annotations.NullMarked;
