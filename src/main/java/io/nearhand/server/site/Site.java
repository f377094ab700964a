package io.nearhand.server.site;

import static java.util.Objects.requireNonNullElse;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.hibernate.annotations.JdbcTypeCode;
import org.hibernate.type.SqlTypes;
import org.jspecify.annotations.Nullable;

/** One venue or service: a catalogue, its history, a policy and its nodes. */
@Entity
public class Site {
  @Id private String id;
  private String name;
  private @Nullable String origin;
  private List<String> otherOrigins;
  private boolean generated;

  @JdbcTypeCode(SqlTypes.JSON)
  private Map<String, String> policy;

  @Version private @Nullable Long revision;

  protected Site() {}

  Site(String id, String name, @Nullable String origin, boolean generated) {
    this.id = id;
    this.name = name;
    this.origin = origin;
    this.otherOrigins = new ArrayList<>();
    this.generated = generated;
    this.policy = new HashMap<>();
  }

  public String id() {
    return id;
  }

  public String name() {
    return name;
  }

  /** Where the site's content comes from. */
  public @Nullable String origin() {
    return origin;
  }

  /** Where else its nodes may fetch from. */
  public List<String> otherOrigins() {
    return List.copyOf(otherOrigins);
  }

  /** Whether the site's data is made up. */
  public boolean generated() {
    return generated;
  }

  /** It rises with each change. */
  public long revision() {
    return requireNonNullElse(revision, 0L);
  }

  public Policy policy() {
    return Policy.parse(policy);
  }

  void describe(String nextName, @Nullable String nextOrigin, List<String> nextOthers) {
    name = nextName;
    origin = nextOrigin;
    otherOrigins = new ArrayList<>(nextOthers);
  }

  void setPolicy(Policy next) {
    policy = new HashMap<>(next.settings().given());
  }
}
