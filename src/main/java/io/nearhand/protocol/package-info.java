/** Plans and reports as they travel between the server and its nodes. */
@NullMarked
package io.nearhand.protocol;

import org.jspecify.annotations.NullMarked;
