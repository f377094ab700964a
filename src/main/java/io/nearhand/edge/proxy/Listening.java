package io.nearhand.edge.proxy;

import io.nearhand.engine.model.BadInputException;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemKeyCertOptions;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Where and how a node takes requests.
 *
 * @param certificate with {@code key}, PEM files that make it speak TLS
 * @param patience how long a client may stall
 */
public record Listening(
    String host,
    int port,
    @Nullable Path certificate,
    @Nullable Path key,
    Duration patience,
    int maxConnections) {

  /** Checks what belongs together. */
  public Listening {
    if (port < 0 || port > 65_535) {
      throw new BadInputException("--port " + port + " is not between 0 and 65535");
    }
    if ((certificate == null) != (key == null)) {
      throw new BadInputException("--tls-certificate and --tls-key go together");
    }
  }

  HttpServerOptions options() {
    HttpServerOptions options =
        new HttpServerOptions()
            .setHost(host)
            .setPort(port)
            .setHttp2ClearTextEnabled(false)
            .setPerFrameWebSocketCompressionSupported(false)
            .setPerMessageWebSocketCompressionSupported(false)
            .setHandle100ContinueAutomatically(true)
            .setMaxInitialLineLength(8 << 10)
            .setMaxHeaderSize(16 << 10)
            .setMaxChunkSize(64 << 10)
            .setStrictThreadMode(true);
    return certificate == null || key == null
        ? options
        : options
            .setSsl(true)
            .setKeyCertOptions(
                new PemKeyCertOptions()
                    .setCertPath(certificate.toString())
                    .setKeyPath(key.toString()));
  }
}
