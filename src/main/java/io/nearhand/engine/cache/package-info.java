/** What a cache holds and what it lets go. The same classes decide in a replay and on a node. */
@NullMarked
package io.nearhand.engine.cache;

import org.jspecify.annotations.NullMarked;
