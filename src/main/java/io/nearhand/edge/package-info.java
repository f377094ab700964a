/** A caching node that follows its plan, put together from the packages below this one. */
@NullMarked
package io.nearhand.edge;

import org.jspecify.annotations.NullMarked;
