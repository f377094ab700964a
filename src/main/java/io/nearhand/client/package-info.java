/**
 * The library for apps: {@code @Cacheable}, and what it adds to an OkHttp client. It uses only what
 * Android has.
 */
@NullMarked
package io.nearhand.client;

import org.jspecify.annotations.NullMarked;
