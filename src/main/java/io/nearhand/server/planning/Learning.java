package io.nearhand.server.planning;

import io.nearhand.server.catalogue.Catalogues;
import io.nearhand.server.history.History;
import io.nearhand.server.site.Policy;
import io.nearhand.server.site.Site;
import io.nearhand.server.video.Libraries;
import io.nearhand.server.video.Views;
import org.springframework.stereotype.Component;

/** Reads what a site's plan runs and trials learn from. */
@Component
class Learning {
  private final History history;
  private final Catalogues catalogues;
  private final Libraries libraries;
  private final Views views;

  Learning(History history, Catalogues catalogues, Libraries libraries, Views views) {
    this.history = history;
    this.catalogues = catalogues;
    this.libraries = libraries;
    this.views = views;
  }

  Window window(Site site, Policy policy, boolean ignoreSize) {
    return new Window(site.id(), policy, ignoreSize, history, catalogues);
  }

  /** Videos are cut, and held out, as the site's own policy says. */
  Backtests backtests(Site site, Window window, Policy policy) {
    views.retile(site.id(), site.policy().tiling());
    Libraries.Windowed videos = libraries.read(site);
    TilePlanning tiles = new TilePlanning(videos, policy);
    return new Backtests(
        new ObjectPlanning(window, policy),
        tiles,
        new TileTrials(site, videos, views, tiles.totalBytes()));
  }
}
