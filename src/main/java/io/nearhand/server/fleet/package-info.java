/** Edge nodes: their plans, how they poll for them, and the reports that they send back. */
@NullMarked
package io.nearhand.server.fleet;

import org.jspecify.annotations.NullMarked;
