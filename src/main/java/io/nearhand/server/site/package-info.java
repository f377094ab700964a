/** Sites and their policies. */
@NullMarked
package io.nearhand.server.site;

import org.jspecify.annotations.NullMarked;
