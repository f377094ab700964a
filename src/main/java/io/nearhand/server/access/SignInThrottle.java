package io.nearhand.server.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearhand.protocol.Sha256;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Limits tries at a password, on all servers together. A try counts before it is checked, so that
 * many at once gain nothing, and a success clears those of its name and address.
 */
final class SignInThrottle extends OncePerRequestFilter {
  private static final int WINDOW_SECONDS = 300;
  private static final int PER_NAME_AND_ADDRESS = 5;
  private static final int PER_ADDRESS = 50;

  /** High, or a stranger could keep a user out at will. */
  private static final int PER_NAME = 100;

  private final JdbcClient jdbc;

  SignInThrottle(JdbcClient jdbc) {
    this.jdbc = jdbc;
  }

  @Override
  protected boolean shouldNotFilter(HttpServletRequest request) {
    return !request.getMethod().equals("POST") || !request.getServletPath().equals("/login");
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws ServletException, IOException {
    Map<String, Object> attempt =
        Map.of(
            "name",
            Sha256.of(
                Objects.toString(request.getParameter("username"), "").trim().getBytes(UTF_8)),
            "address",
            request.getRemoteAddr());
    jdbc.sql("delete from sign_in_attempt where time < now() - ? * interval '1 second'")
        .param(WINDOW_SECONDS)
        .update();
    jdbc.sql("insert into sign_in_attempt values (:name, :address)").params(attempt).update();
    boolean allowed =
        jdbc.sql(
                """
                select count(*) filter (where name_hash = :name and address = :address) <= :pair
                  and count(*) filter (where address = :address) <= :perAddress
                  and count(*) filter (where name_hash = :name and address <> :address) < :perName
                from sign_in_attempt where name_hash = :name or address = :address\
                """)
            .params(attempt)
            .param("pair", PER_NAME_AND_ADDRESS)
            .param("perAddress", PER_ADDRESS)
            .param("perName", PER_NAME)
            .query(Boolean.class)
            .single();
    if (!allowed) {
      jdbc.sql(
              "delete from sign_in_attempt where ctid = (select ctid from sign_in_attempt where"
                  + " name_hash = :name and address = :address order by time desc limit 1)")
          .params(attempt)
          .update();
      response.setStatus(HttpStatus.TOO_MANY_REQUESTS.value());
      response.setHeader(HttpHeaders.RETRY_AFTER, Integer.toString(WINDOW_SECONDS));
      response.setContentType("text/plain;charset=UTF-8");
      response
          .getWriter()
          .println("There have been too many tries at signing in. Try again in five minutes.");
      return;
    }
    SecurityContextHolder.clearContext(); // So that only this try can have signed anyone in.
    chain.doFilter(request, response);
    if (SecurityContextHolder.getContext().getAuthentication() != null) {
      jdbc.sql("delete from sign_in_attempt where name_hash = :name and address = :address")
          .params(attempt)
          .update();
    }
  }
}
