/**
 * The Spring Boot server. Each package below is one feature, with its own storage, routes and
 * pages.
 */
@NullMarked
package io.nearhand.server;

import org.jspecify.annotations.NullMarked;
