/** Who may do what: users, roles, tokens, and the rules that guard every route and page. */
@NullMarked
package io.nearhand.server.access;

import org.jspecify.annotations.NullMarked;
