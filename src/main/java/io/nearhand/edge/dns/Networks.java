package io.nearhand.edge.dns;

import io.nearhand.engine.model.BadInputException;
import io.netty.util.NetUtil;
import java.math.BigInteger;
import java.util.List;

/** Some ranges of addresses. */
public final class Networks {
  public static final Networks LOOPBACK = parse(List.of("127.0.0.0/8", "::1"));

  private record Network(BigInteger prefix, int addressBytes, int freeBits) {}

  private final List<Network> networks;

  private Networks(List<Network> networks) {
    this.networks = networks;
  }

  /** Each is an address, or a network such as {@code 192.168.1.0/24}. */
  public static Networks parse(List<String> texts) {
    return new Networks(texts.stream().map(Networks::network).toList());
  }

  public boolean contains(String address) {
    byte[] bytes = NetUtil.createByteArrayFromIpAddressString(address);
    if (bytes == null) {
      return false;
    }
    BigInteger number = new BigInteger(1, bytes);
    return networks.stream()
        .anyMatch(
            each ->
                each.addressBytes() == bytes.length
                    && number.shiftRight(each.freeBits()).equals(each.prefix()));
  }

  private static Network network(String text) {
    String[] parts = text.strip().split("/", 2);
    byte[] bytes = NetUtil.createByteArrayFromIpAddressString(parts[0]);
    if (bytes == null
        || (parts.length == 2
            && (!parts[1].matches("\\d{1,3}") || Integer.parseInt(parts[1]) > 8 * bytes.length))) {
      throw new BadInputException(
          BadInputException.quote(text) + " is no network such as 192.168.1.0/24");
    }
    int free = parts.length == 1 ? 0 : 8 * bytes.length - Integer.parseInt(parts[1]);
    return new Network(new BigInteger(1, bytes).shiftRight(free), bytes.length, free);
  }
}
