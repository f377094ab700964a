/**
 * The plan protocol from a node's side: polls, parts, purges and reports. It blocks, on threads of
 * its own, and serves the node and the agent alike.
 */
@NullMarked
package io.nearhand.edge.link;

import org.jspecify.annotations.NullMarked;
