/**
 * What all routes and pages share: errors, notices, the display of values and the OpenAPI document.
 */
@NullMarked
package io.nearhand.server.web;

import org.jspecify.annotations.NullMarked;
