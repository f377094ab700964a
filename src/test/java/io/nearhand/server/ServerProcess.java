package io.nearhand.server;
import java.nio.file.Files;
import java.io.IOException;
import org.springframework.boot.jdbc.autoconfigure.JdbcConnectionDetails;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import static org.awaitility.Awaitility.await;

/** The packaged jar as a process of its own, with its output in a file. */
public final class ServerProcess implements AutoCloseable {
  public static final String TOKEN = "process-token";

  public final Process process;
  public final Path log;

  /** It runs in the log's folder, and inherits none of the test's settings. */
  public ServerProcess(Path log, Map<String, String> environment, List<String> javaOptions, String... arguments) throws IOException {
    this.log = log;
    ProcessBuilder command = new ProcessBuilder(Stream.of(List.of(ProcessHandle.current().info().command().orElseThrow()), javaOptions, List.of("-jar", Path.of("target/nearhand.jar").toAbsolutePath().toString()), List.of(arguments)).flatMap(List::stream).toList());
    command.environment().keySet().removeIf(name -> name.startsWith("NEARHAND_") || name.startsWith("SPRING_"));
    command.environment().put("NEARHAND_ADMIN_TOKEN", TOKEN);
    command.environment().putAll(environment);
    process = command.directory(log.getParent().toFile()).redirectErrorStream(true).redirectOutput(log.toFile()).start();
  }

  /** The settings that point a process at a database. */
  public static Map<String, String> on(JdbcConnectionDetails database) {
    return Map.of("SPRING_DATASOURCE_URL", database.getJdbcUrl(), "SPRING_DATASOURCE_USERNAME", database.getUsername(), "SPRING_DATASOURCE_PASSWORD", database.getPassword(), "NEARHAND_ADMIN_PASSWORD", TestServer.PASSWORD);
  }

  /** Waits for it to print something, and returns the pattern's group. */
  public String printed(String pattern) {
    return await().atMost(Api.PATIENCE).until(() -> Pattern.compile(pattern).matcher(Files.readString(log)).results().findFirst(), Optional::isPresent).orElseThrow().group(1);
  }

  public Api ready() {
    return new Api(printed("running at (http://127.0.0.1:\\d+)/"), TOKEN);
  }

  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    process.destroy();
    process.onExit().join();
  }
}
