package io.nearhand.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/**
 * Holds the API to docs/openapi.json. -DupdateDocs rewrites that file, but only if nothing in it
 * would break.
 */
class ApiContractTest {
  private static final Path FILE = Path.of("docs/openapi.json");

  /**
   * What a client may rely on, one fact a line. Those that start with "needs" are what it must
   * send.
   */
  private static Set<String> facts(JsonNode api) {
    Set<String> facts = new TreeSet<>();
    api.get("paths")
        .forEachEntry(
            (path, methods) ->
                methods.forEachEntry(
                    (method, operation) -> {
                      String route = method + " " + path;
                      facts.add(route);
                      for (JsonNode parameter : operation.path("parameters")) {
                        String name = route + " ?" + parameter.get("name").asString();
                        describe(name, parameter.get("schema"), api, facts, 0);
                        if (parameter.path("required").asBoolean(false)) {
                          facts.add("needs " + name);
                        }
                      }
                      operation
                          .at("/requestBody/content")
                          .forEachEntry(
                              (type, body) ->
                                  describe(
                                      route + " takes " + type,
                                      body.path("schema"),
                                      api,
                                      facts,
                                      0));
                      operation
                          .get("responses")
                          .forEachEntry(
                              (status, answer) -> {
                                facts.add(route + " gives " + status);
                                answer
                                    .path("content")
                                    .forEachEntry(
                                        (type, body) ->
                                            describe(
                                                route + " gives " + status + " " + type,
                                                body.path("schema"),
                                                api,
                                                facts,
                                                0));
                              });
                    }));
    return facts;
  }

  private static void describe(
      String place, JsonNode given, JsonNode api, Set<String> facts, int depth) {
    JsonNode schema = given.has("$ref") ? api.at(given.get("$ref").asString().substring(1)) : given;
    if (schema.isObject() && depth < 10) {
      facts.add(place + " is " + schema.path("type"));
      schema.path("enum").forEach(value -> facts.add(place + " may be " + value));
      schema
          .path("required")
          .forEach(
              name ->
                  facts.add(
                      (place.contains(" takes ") ? "needs " : "") + place + " always has " + name));
      schema
          .path("properties")
          .forEachEntry(
              (name, member) -> describe(place + "." + name, member, api, facts, depth + 1));
      Stream.concat(
              Stream.of(schema.path("items"), schema.path("additionalProperties")),
              schema.path("oneOf").valueStream())
          .forEach(member -> describe(place + "[]", member, api, facts, depth + 1));
    }
  }

  private static List<String> breaks(JsonNode before, JsonNode after) {
    Set<String> old = facts(before);
    Set<String> now = facts(after);
    return Stream.concat(
            old.stream()
                .filter(fact -> !fact.startsWith("needs ") && !now.contains(fact))
                .map(fact -> "gone: " + fact),
            now.stream()
                .filter(
                    fact ->
                        fact.startsWith("needs ")
                            && !old.contains(fact)
                            && old.contains(fact.split(" ", -1)[1] + " " + fact.split(" ", -1)[2])))
        .toList();
  }

  @Test
  void theApiBreaksNothingInItsDocumentAndTheDocumentHasAllOfIt() throws IOException {
    JsonNode served = ((ObjectNode) TestServer.admin().read("/v3/api-docs")).without("servers");
    assertThat(breaks(JsonMapper.shared().readTree(FILE), served)).isEmpty();
    if (Boolean.getBoolean("updateDocs")) {
      Files.writeString(FILE, served.toPrettyString() + "\n");
    }
    assertThat(facts(JsonMapper.shared().readTree(FILE)))
        .as("mvn test -Dtest=ApiContractTest -DupdateDocs adds what is new")
        .isEqualTo(facts(served));
  }

  @Test
  void aRenamedKeyAndANewDemandAreBreaks() throws IOException {
    String text = Files.readString(FILE);
    JsonNode document = JsonMapper.shared().readTree(text);
    assertThat(
            breaks(
                document, JsonMapper.shared().readTree(text.replace("\"heldBytes\"", "\"held\""))))
        .anyMatch(fact -> fact.contains("/plan gives 200 application/json.heldBytes"));
    assertThat(
            breaks(
                document,
                JsonMapper.shared()
                    .readTree(text.replace("\"required\" : false", "\"required\" : true"))))
        .contains("needs get /api/v1/nodes/{node}/plan ?wait");
  }
}
