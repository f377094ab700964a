/**
 * The agent that runs beside nginx or Varnish: it reports their access log, and warms the plan
 * through them.
 */
@NullMarked
package io.nearhand.edge.agent;

import org.jspecify.annotations.NullMarked;
