/**
 * The node's HTTP side: it answers each request from the store, from a fetch that is under way, or
 * from the origin.
 */
@NullMarked
package io.nearhand.edge.proxy;

import org.jspecify.annotations.NullMarked;
