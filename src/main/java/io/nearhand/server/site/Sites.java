package io.nearhand.server.site;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Ids;
import io.nearhand.server.web.Refusal;
import io.nearhand.server.web.Slugs;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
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
    String title = name == null || name.isBlank() ? slug : Ids.check("name", name.strip());
    if (title.length() > MAX_NAME_CHARS) {
      throw new BadInputException("name is longer than " + MAX_NAME_CHARS + " characters");
    }
    String url =
        origin == null || origin.isBlank()
            ? null
            : checkOrigin(Ids.check("origin", origin.strip()));
    if (exists(slug)) {
      throw Refusal.exists("site", slug);
    }
    return announce(repository.saveAndFlush(new Site(slug, title, url, generated)));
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

  private static String checkOrigin(String origin) {
    String refusal = "origin " + quote(origin) + " is not a URL such as https://assets.example.org";
    try {
      URI url = new URI(origin);
      if (String.valueOf(url.getRawAuthority()).contains("@")) {
        throw new BadInputException(
            "origin must not hold a user name or password, since every plan shows it");
      }
      if (!String.valueOf(url.getScheme()).matches("(?i)https?")
          || url.getRawAuthority() == null
          || url.getRawQuery() != null
          || url.getRawFragment() != null) {
        throw new BadInputException(refusal);
      }
      return origin;
    } catch (URISyntaxException e) {
      throw new BadInputException(refusal, e);
    }
  }
}
