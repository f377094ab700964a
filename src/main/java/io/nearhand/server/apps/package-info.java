/** Apps that delegate fetches to nodes: the operator's limits for them, and what they get. */
@NullMarked
package io.nearhand.server.apps;

import org.jspecify.annotations.NullMarked;
