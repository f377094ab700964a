/** Two sites of generated data, so that a newcomer has something to look at. */
@NullMarked
package io.nearhand.server.demo;

import org.jspecify.annotations.NullMarked;
