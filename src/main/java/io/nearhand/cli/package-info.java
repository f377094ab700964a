/** The command line. Only {@code serve} starts Spring. */
@NullMarked
package io.nearhand.cli;

import org.jspecify.annotations.NullMarked;
