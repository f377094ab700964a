/** One file that holds a whole database, and the way back from it. It needs no running server. */
@NullMarked
package io.nearhand.server.backup;

import org.jspecify.annotations.NullMarked;
