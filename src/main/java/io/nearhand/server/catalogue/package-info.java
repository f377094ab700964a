/** A site's objects and videos. */
@NullMarked
package io.nearhand.server.catalogue;

import org.jspecify.annotations.NullMarked;
