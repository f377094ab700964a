/** The log of who changed what. */
@NullMarked
package io.nearhand.server.audit;

import org.jspecify.annotations.NullMarked;
