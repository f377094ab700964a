/**
 * What operators and analysts see: counts, hit ratios, rules and allocations, as pages and as
 * exports.
 */
@NullMarked
package io.nearhand.server.insight;

import org.jspecify.annotations.NullMarked;
