/**
 * Readers of users' files, one per kind over one shared text front end, and the writers of exported
 * tables.
 */
@NullMarked
package io.nearhand.formats;

import org.jspecify.annotations.NullMarked;
