package io.nearhand.server.access;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.core.env.Environment;
import org.springframework.security.oauth2.client.oidc.userinfo.OidcUserRequest;
import org.springframework.security.oauth2.client.oidc.userinfo.OidcUserService;
import org.springframework.security.oauth2.core.OAuth2AuthenticationException;
import org.springframework.security.oauth2.core.oidc.user.DefaultOidcUser;
import org.springframework.security.oauth2.core.oidc.user.OidcUser;

/**
 * Gives those who sign in through an identity provider the highest role that their groups name.
 * Without one, they stay out.
 */
final class OidcUsers extends OidcUserService {
  private static final int MAX_NAME_CHARS = 100;

  /** Its name has a colon, which no local user's can. */
  private static final class Person extends DefaultOidcUser {
    private static final long serialVersionUID = 1L;

    Person(OidcUser user, Role role) {
      super(role.authorities(), user.getIdToken(), user.getUserInfo());
    }

    @Override
    public String getName() {
      String name =
          "oidc:"
              + Stream.of(getPreferredUsername(), getEmail(), getSubject())
                  .filter(Objects::nonNull)
                  .findFirst()
                  .orElseThrow();
      return name.substring(0, Math.min(MAX_NAME_CHARS, name.length()));
    }
  }

  private final Environment environment;

  OidcUsers(Environment environment) {
    this.environment = environment;
  }

  @Override
  public OidcUser loadUser(OidcUserRequest request) {
    OidcUser user = super.loadUser(request);
    List<String> groups =
        requireNonNullElse(
            user.getClaimAsStringList(environment.getRequiredProperty("nearhand.oidc.claim")),
            List.of());
    return Stream.of(Role.ADMIN, Role.OPERATOR, Role.ANALYST)
        .filter(
            role ->
                groups.contains(environment.getRequiredProperty("nearhand.oidc." + role.label())))
        .findFirst()
        .map(role -> new Person(user, role))
        .orElseThrow(() -> new OAuth2AuthenticationException("no_role"));
  }
}
