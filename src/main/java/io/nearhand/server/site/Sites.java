package io.nearhand.server.site;

import io.nearhand.edge.plan.Origins;
import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Ids;
import io.nearhand.server.web.Refusal;
import io.nearhand.server.web.Slugs;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

/** Creates and finds sites, and sets their policies. */
@Service
@Transactional
public class Sites {
  private static final int MAX_NAME_CHARS = 200;

  private final SiteRepository repository;
  private final ApplicationEventPublisher events;

  Sites(SiteRepository repository, ApplicationEventPublisher events) {
    this.repository = repository;
    this.events = events;
  }

  /** Creates a site with the default policy. Without a name it goes by its id. */
  public Site create(
      @Nullable String id, @Nullable String name, @Nullable String origin, boolean generated) {
    String slug = Slugs.check("id", id);
    Site site = new Site(slug, title(slug, name), origin(origin), generated);
    if (exists(slug)) {
      throw Refusal.exists("site", slug);
    }
    return announce(repository.saveAndFlush(site));
  }

  /**
   * Changes what is given. A blank origin removes it. Nodes learn of origins with their next plan.
   */
  public Site change(
      String id,
      @Nullable String name,
      @Nullable String origin,
      @Nullable List<String> otherOrigins) {
    Site site = get(id);
    site.describe(
        name == null ? site.name() : title(id, name),
        origin == null ? site.origin() : origin(origin),
        otherOrigins == null
            ? site.otherOrigins()
            : otherOrigins.stream().flatMap(each -> Stream.ofNullable(origin(each))).toList());
    if (site.origin() == null && !site.otherOrigins().isEmpty()) {
      throw new BadInputException("a site with other origins needs a main one");
    }
    return repository.saveAndFlush(site);
  }

  public boolean exists(String id) {
    return repository.existsById(id);
  }

  /** The site, or a refusal with 404. */
  public Site get(String id) {
    return repository.findById(id).orElseThrow(() -> Refusal.notFound("site", id));
  }

  public List<Site> all() {
    return repository.findAllByOrderByNameAscIdAsc();
  }

  /** Replaces the whole policy. It takes effect at the next plan run. */
  public Site setPolicy(String id, Policy policy) {
    Site site = get(id);
    site.setPolicy(policy);
    return announce(repository.saveAndFlush(site));
  }

  private Site announce(Site site) {
    events.publishEvent(new PolicyChanged(site.id(), site.policy()));
    return site;
  }

  private static String title(String id, @Nullable String name) {
    String title = name == null || name.isBlank() ? id : Ids.check("name", name.strip());
    if (title.length() > MAX_NAME_CHARS) {
      throw new BadInputException("name is longer than " + MAX_NAME_CHARS + " characters");
    }
    return title;
  }

  private static @Nullable String origin(@Nullable String url) {
    return url == null || url.isBlank() ? null : Origins.check(Ids.check("origin", url.strip()));
  }
}
