package io.nearhand.engine.prefetch;

/**
 * The plain rule prefetcher of the SAAP paper: on a miss, it fetches every candidate of the rules.
 */
final class Association implements Prefetcher {
  private final Host host;
  private final RuleIndex rules;
  private final Visitors visitors;

  Association(Host host) {
    this.host = host;
    rules = new RuleIndex(host.rules());
    visitors = new Visitors(host.catalogue());
  }

  @Override
  public void requested(int object, int visit, boolean hit, long now) {
    Visitors.Visitor visitor = visitors.requested(host.catalogue().whole(object), visit, now);
    if (!hit) {
      rules.candidates(visitor.last, visitor).forEach(new Batch(host, visitor.last)::fetch);
    }
  }
}
