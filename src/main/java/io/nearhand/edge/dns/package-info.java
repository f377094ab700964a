/** A node's DNS forwarder, and the cache look-ups that ride on its queries. */
@NullMarked
package io.nearhand.edge.dns;

import org.jspecify.annotations.NullMarked;
