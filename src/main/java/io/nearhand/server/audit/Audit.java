package io.nearhand.server.audit;

import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.stereotype.Repository;
import tools.jackson.databind.json.JsonMapper;

/** Notes a change in the transaction that makes it. */
@Repository
public class Audit {
  /** Who acts where no request is being served. */
  private static final String SYSTEM = "nearhand";

  private final JdbcClient jdbc;

  Audit(JdbcClient jdbc) {
    this.jdbc = jdbc;
  }

  /** The signed-in user, or the name of the caller's token. */
  public static String user() {
    Authentication known = SecurityContextHolder.getContext().getAuthentication();
    return known == null ? SYSTEM : known.getName();
  }

  /** Of the two maps, only what differs is kept. {@code site} is null for users and tokens. */
  public void note(
      @Nullable String site,
      String action,
      Object subject,
      Map<String, ?> before,
      Map<String, ?> after) {
    note(user(), site, action, subject, before, after);
  }

  /** The same, on someone's behalf. */
  public void note(
      String who,
      @Nullable String site,
      String action,
      Object subject,
      Map<String, ?> before,
      Map<String, ?> after) {
    if (before.isEmpty() || !before.equals(after)) {
      jdbc.sql(
              "insert into audit (who, site_id, action, subject, before, after) values (?, ?, ?, ?,"
                  + " ?::jsonb, ?::jsonb)")
          .param(who)
          .param(site)
          .param(action)
          .param(subject.toString())
          .param(beyond(before, after))
          .param(beyond(after, before))
          .update();
    }
  }

  private static @Nullable String beyond(Map<String, ?> own, Map<String, ?> other) {
    Map<String, Object> differing = new TreeMap<>(own);
    differing
        .entrySet()
        .removeIf(entry -> Objects.equals(entry.getValue(), other.get(entry.getKey())));
    return differing.isEmpty() ? null : JsonMapper.shared().writeValueAsString(differing);
  }
}
