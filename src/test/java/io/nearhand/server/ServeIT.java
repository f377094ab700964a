package io.nearhand.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.nearhand.server.database.EmbeddedDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged server as a process of its own. */
class ServeIT {
  private static final String TOKEN = "serve-token";
  private final List<Process> started = new ArrayList<>();
  @TempDir Path folder;

  private Process serve(Map<String, String> environment) throws IOException {
    ProcessBuilder command =
        new ProcessBuilder(
            ProcessHandle.current().info().command().orElseThrow(),
            "-XX:TieredStopAtLevel=1",
            "-jar",
            "target/nearhand.jar",
            "serve",
            "--port",
            "0",
            "--data-dir",
            folder.resolve("data").toString());
    command
        .environment()
        .keySet()
        .removeIf(name -> name.startsWith("NEARHAND_") || name.startsWith("SPRING_"));
    command.environment().putAll(environment);
    Process process =
        command.redirectErrorStream(true).redirectOutput(log(started.size()).toFile()).start();
    started.add(process);
    return process;
  }

  private Path log(int start) {
    return folder.resolve(start + ".log");
  }

  private String printed(Process process, String pattern) {
    Path log = log(started.indexOf(process));
    return await()
        .atMost(Api.PATIENCE)
        .until(
            () -> Pattern.compile(pattern).matcher(Files.readString(log)).results().findFirst(),
            Optional::isPresent)
        .orElseThrow()
        .group(1);
  }

  private Api ready(Process process) {
    return new Api(printed(process, "running at (http://127.0.0.1:\\d+)/"), TOKEN);
  }

  @AfterEach
  void stop() throws InterruptedException {
    for (Process process : started) {
      process.destroy();
      process.waitFor();
    }
  }

  @Test
  void everythingAcknowledgedSurvivesAKill() throws Exception {
    Map<String, String> environment = Map.of("NEARHAND_ADMIN_TOKEN", TOKEN);
    Process first = serve(environment);
    Api before = ready(first);
    String password = printed(first, "with the password (\\w+) ");
    assertThat(before.read("sites")).isEmpty();
    before.addSite("s");
    Api node = before.addNode("s", "n", 5);
    before.importText("s", "baskets", "a,b\n");
    before.plan("s");
    String etag = node.get("nodes/n/plan").header("ETag");
    node.post(
            "nodes/n/reports",
            "{'batchId':'1','requests':[{'time':'2026-03-01T10:00:00Z','object':'a','hit':true}]}")
        .expect(200);
    Api.Answer accepted =
        before.upload("s", "requests", ("object\n" + "c\n".repeat(400_000)).getBytes(UTF_8));
    await()
        .atMost(Api.PATIENCE)
        .until(() -> before.read(accepted.header("Location")).hasNonNull("startedAt"));
    first.destroyForcibly().waitFor();

    Api after = ready(serve(environment));
    after.finish(accepted, "succeeded");
    assertThat(after.counts("s")).containsExactly(3, 1, 400_003);
    after.as(node.token()).get("nodes/n/plan", "If-None-Match", etag).expect(304);
    assertThat(new Session(after.base(), "admin", password).text("/")).contains("New site");
    assertThat(log(1)).content().doesNotContain(password);

    Process rival = serve(environment);
    assertThat(printed(rival, "nearhand: (.*)")).contains("another Nearhand is using");
    assertThat(rival.waitFor()).isEqualTo(2);
    assertThat(after.counts("s")).containsExactly(3, 1, 400_003);
  }

  @Test
  void theEmbeddedDatabaseIsDurableAndNeedsItsPassword() throws Exception {
    try (EmbeddedDatabase database = EmbeddedDatabase.start(folder);
        Connection connection =
            DriverManager.getConnection(
                database.getJdbcUrl(), database.getUsername(), database.getPassword());
        ResultSet settings =
            connection
                .createStatement()
                .executeQuery(
                    "select concat_ws(' ', current_setting('fsync'),"
                        + " current_setting('synchronous_commit'),"
                        + " current_setting('listen_addresses'),"
                        + " current_setting('is_superuser'))")) {
      settings.next();
      assertThat(settings.getString(1)).isEqualTo("on on 127.0.0.1 off");
      assertThatThrownBy(
              () -> DriverManager.getConnection(database.getJdbcUrl(), "postgres", "postgres"))
          .hasMessageContaining("password authentication failed");
    }
  }

  @Test
  void anOutsideDatabaseTakesThePlaceOfTheEmbeddedOne() throws Exception {
    try (EmbeddedDatabase outside = EmbeddedDatabase.start(folder.resolve("outside"))) {
      String url = outside.getJdbcUrl() + "?user=" + outside.getUsername() + "&password=";
      Process refused = serve(Map.of("SPRING_DATASOURCE_URL", url + "wrong"));
      assertThat(printed(refused, "nearhand: (.*)")).contains("password authentication failed");
      assertThat(refused.waitFor()).isEqualTo(2);

      ready(
              serve(
                  Map.of(
                      "SPRING_DATASOURCE_URL",
                      url + outside.getPassword(),
                      "NEARHAND_ADMIN_TOKEN",
                      TOKEN)))
          .addSite("s");
      assertThat(folder.resolve("data")).doesNotExist();
      stop();
    }
  }
}
