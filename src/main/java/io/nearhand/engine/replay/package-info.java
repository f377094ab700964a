/**
 * Replays recorded traffic through the decision core, and backtests plans on traffic that they
 * never saw.
 */
@NullMarked
package io.nearhand.engine.replay;

import org.jspecify.annotations.NullMarked;
