/**
 * Frequent itemsets and association rules over visits, with exact thresholds and bounded memory.
 */
@NullMarked
package io.nearhand.engine.mining;

import org.jspecify.annotations.NullMarked;
