/**
 * The tables behind every page, chart and export. Each is one query in the resource folder {@code
 * tables}.
 */
@NullMarked
package io.nearhand.server.tables;

import org.jspecify.annotations.NullMarked;
