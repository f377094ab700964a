/** Takes users' files in, from the API and the browser, as jobs that are all or nothing. */
@NullMarked
package io.nearhand.server.imports;

import org.jspecify.annotations.NullMarked;
