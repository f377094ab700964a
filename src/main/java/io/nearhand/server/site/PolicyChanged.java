package io.nearhand.server.site;

/** A site has a new policy, or its first. Listeners run in the same transaction. */
public record PolicyChanged(String site, Policy policy) {}
