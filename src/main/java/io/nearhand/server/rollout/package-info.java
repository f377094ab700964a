/**
 * How a plan run's plans reach the nodes: held for approval, tried on canaries, published and
 * rolled back.
 */
@NullMarked
package io.nearhand.server.rollout;

import org.jspecify.annotations.NullMarked;
