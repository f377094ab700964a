package io.nearhand.server.access;

import com.fasterxml.jackson.annotation.JsonValue;
import io.nearhand.engine.model.BadInputException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.authority.AuthorityUtils;

/** What a user or a token may do. Each of the first three includes those after it. */
public enum Role {
  /** Also manages users and tokens. */
  ADMIN("ADMIN OPERATOR ANALYST"),
  /** Also changes sites, policies and nodes, imports files and starts plan runs. */
  OPERATOR("OPERATOR ANALYST"),
  /** Reads and exports. */
  ANALYST("ANALYST"),
  /** Reads its own plan and writes its own reports. */
  NODE("NODE");

  private final String includes;

  Role(String includes) {
    this.includes = includes;
  }

  /** One of the roles that a person can have. */
  static Role parse(@Nullable String text) {
    return Stream.of(ADMIN, OPERATOR, ANALYST)
        .filter(role -> role.name().equalsIgnoreCase(text))
        .findAny()
        .orElseThrow(() -> new BadInputException("role must be admin, operator or analyst"));
  }

  List<GrantedAuthority> authorities() {
    return AuthorityUtils.createAuthorityList(
        Stream.of(includes.split(" ")).map(role -> "ROLE_" + role).toList());
  }

  /** The name that users see and type. */
  @JsonValue
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
