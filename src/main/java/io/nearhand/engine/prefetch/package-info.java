/** What a cache fetches before anyone asks. The same classes decide in a replay and on a node. */
@NullMarked
package io.nearhand.engine.prefetch;

import org.jspecify.annotations.NullMarked;
