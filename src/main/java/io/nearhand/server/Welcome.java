package io.nearhand.server;

import io.nearhand.server.access.FirstAdmin;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.EventListener;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/** Says where the server is and how to sign in, once it is ready. */
@Component
class Welcome {
  private final FirstAdmin admin;
  private final Environment environment;

  Welcome(FirstAdmin admin, Environment environment) {
    this.admin = admin;
    this.environment = environment;
  }

  /** Prints to standard output and not to the log, where a password does not belong. */
  @EventListener(ApplicationReadyEvent.class)
  void print() {
    String host = environment.getRequiredProperty("server.address");
    String url =
        (environment.containsProperty("server.ssl.bundle")
                    || environment.containsProperty("server.ssl.certificate")
                    || environment.containsProperty("server.ssl.key-store")
                ? "https://"
                : "http://")
            + (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host)
            + ":"
            + environment.getRequiredProperty("local.server.port")
            + "/";
    System.out.printf("%nNearhand is running at %s%n%s%n%n", url, admin.howToSignIn());
  }
}
