package io.nearhand.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearhand.protocol.Sha256;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Calls a server over HTTP with one token. JSON bodies are written with single quotes. */
public record Api(String base, String token) {
  public static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("patience", 120));
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  /** What the server said. */
  public record Answer(int status, HttpHeaders headers, String body) {
    public JsonNode json() {
      return JsonMapper.shared().readTree(body);
    }

    public Answer expect(int expected) {
      assertThat(status).as(body).isEqualTo(expected);
      return this;
    }

    public String header(String name) {
      return headers.firstValue(name).orElseThrow();
    }

    /** The detail of an RFC 9457 answer with this status. */
    public String problem(int expected) {
      assertThat(expect(expected).header("Content-Type")).startsWith("application/problem+json");
      return json().get("detail").asString();
    }
  }

  public Api as(String other) {
    return new Api(base, other);
  }

  public Answer get(String path, String... headers) {
    return send("GET", path, new byte[0], headers);
  }

  public JsonNode read(String path) {
    return get(path).expect(200).json();
  }

  public Answer call(String method, String path, String json) {
    return send(
        method, path, json.replace('\'', '"').getBytes(UTF_8), "Content-Type", "application/json");
  }

  public Answer post(String path, String json) {
    return call("POST", path, json);
  }

  public Answer send(String method, String path, byte[] body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(base + (path.startsWith("/") ? "" : "/api/v1/") + path))
            .timeout(PATIENCE)
            .header("Authorization", "Bearer " + token)
            .method(method, HttpRequest.BodyPublishers.ofByteArray(body));
    HttpResponse<String> response =
        HTTP.sendAsync(
                (headers.length == 0 ? request : request.headers(headers)).build(),
                HttpResponse.BodyHandlers.ofString())
            .join();
    return new Answer(response.statusCode(), response.headers(), response.body());
  }

  /** Creates a site without a schedule, so that only the test plans it. */
  public void addSite(String site) {
    post("sites", "{'id':'" + site + "','name':'" + site + "'}").expect(201);
    setPolicy(site, "");
  }

  public void setPolicy(String site, String settings) {
    call(
            "PUT",
            "sites/" + site + "/policy",
            "{" + settings + (settings.isEmpty() ? "" : ",") + "'schedule':'off'}")
        .expect(200);
  }

  /** Adds a node, and returns a client with its token. */
  public Api addNode(String site, String node, long capacityBytes) {
    return as(
        post(
                "sites/" + site + "/nodes",
                "{'id':'" + node + "','capacityBytes':" + capacityBytes + "}")
            .expect(201)
            .json()
            .get("token")
            .asString());
  }

  /** Sends a file with the content type that curl gives it. */
  public Answer upload(String site, String kind, byte[] file) {
    return send(
        "POST",
        "sites/" + site + "/imports?kind=" + kind,
        file,
        "Content-Type",
        "application/x-www-form-urlencoded");
  }

  public String importText(String site, String kind, String text) {
    return finish(upload(site, kind, text.getBytes(UTF_8)), "succeeded");
  }

  public String plan(String site) {
    return finish(post("sites/" + site + "/plan-runs", ""), "succeeded");
  }

  /** Waits for a job to end in this state, and returns its message. */
  public String finish(Answer accepted, String state) {
    String path = accepted.expect(202).header("Location");
    JsonNode job =
        await().atMost(PATIENCE).until(() -> read(path), each -> each.hasNonNull("finishedAt"));
    assertThat(job.get("state").asString()).as(job.toString()).isEqualTo(state);
    return job.get("message").asString();
  }

  /** A site's objects, visits and requests. */
  public List<Integer> counts(String site) {
    JsonNode summary = read("sites/" + site);
    return Stream.of("objects", "visits", "requests").map(key -> summary.get(key).asInt()).toList();
  }

  /** The parts of one kind in a plan, each checked against its hash. */
  public List<JsonNode> parts(JsonNode manifest, String kind) {
    return manifest
        .get("parts")
        .valueStream()
        .filter(link -> link.get("kind").asString().equals(kind))
        .map(
            link -> {
              Answer part = get(link.get("href").asString()).expect(200);
              assertThat(Sha256.of(part.body().getBytes(UTF_8)))
                  .isEqualTo(link.get("sha256").asString());
              return part.json();
            })
        .toList();
  }
}
