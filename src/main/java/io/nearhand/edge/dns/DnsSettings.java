package io.nearhand.edge.dns;

import io.nearhand.engine.model.BadInputException;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.ResolverConfig;

/**
 * Whom a node answers over DNS. The same clients may delegate fetches to it.
 *
 * @param queriesPerSecond for each client's address
 */
public record DnsSettings(
    int port, InetSocketAddress upstream, Networks clients, int queriesPerSecond) {
  public static final int DEFAULT_RATE = 200;
  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(\\[[^]]+]|[^:\\[\\]]+)(?::(\\d{1,5}))?");

  /** Checks the ranges. */
  public DnsSettings {
    if (port < 0 || port > 65_535) {
      throw new BadInputException("--dns-port " + port + " is not between 0 and 65535");
    }
    if (queriesPerSecond < 1) {
      throw new BadInputException("--dns-rate must be at least 1");
    }
    if (upstream.getPort() == port && upstream.getAddress().getHostAddress().equals("127.0.0.1")) {
      throw new BadInputException(
          "the node would be its own upstream; give another --dns-upstream");
    }
  }

  /** Reads {@code HOST[:PORT]}. Without it, the machine's first resolver serves. */
  public static InetSocketAddress upstream(@Nullable String text) {
    if (text == null) {
      return ResolverConfig.getCurrentConfig().server();
    }
    Matcher parts = HOST_AND_PORT.matcher(text);
    int port =
        !parts.matches() ? 0 : parts.group(2) == null ? 53 : Integer.parseInt(parts.group(2));
    if (port < 1 || port > 65_535) {
      throw new BadInputException(
          "--dns-upstream "
              + BadInputException.quote(text)
              + " is not HOST:PORT, such as 192.168.1.1:53");
    }
    InetSocketAddress address = new InetSocketAddress(parts.group(1), port);
    if (address.isUnresolved()) {
      throw new BadInputException(
          "--dns-upstream " + BadInputException.quote(text) + " has no address");
    }
    return address;
  }
}
