package io.nearhand.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.nearhand.SharedData;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class AllocateTest {
  @ParameterizedTest
  @CsvSource({
    "even, 10%, 597759, 0.384, 0.360, 0.4190",
    "even, 20%, 597759, 0.650, 0.624, 0.6742",
    "even, 35%, 597759, 0.797, 0.817, 0.8577",
    "skewed, 5%, 92402, 0.182, 0.349, 0.4355",
    "skewed, 10%, 92402, 0.364, 0.509, 0.6118",
    "skewed, 20%, 92402, 0.616, 0.686, 0.8104"
  })
  void scoresAsAnIndependentProgramDoes(
      String data,
      String capacity,
      long requests,
      double fovHistory,
      double cave,
      double hindsight) {
    JsonNode results =
        Run.json(
                "allocate {} --score {} --planner fov-history,cave,hindsight --capacity {}",
                SharedData.file("head-traces/" + data + "-past.csv.gz"),
                SharedData.file("head-traces/" + data + "-future.csv.gz"),
                capacity)
            .get("results");
    assertThat(results)
        .hasSize(3)
        .allSatisfy(
            result -> {
              assertThat(result.get("requests").asLong()).isEqualTo(requests);
              assertThat(result.get("tiles").asLong())
                  .isLessThanOrEqualTo(result.get("capacity").asLong());
            });
    assertThat(results.at("/0/hitRatio").asDouble()).isCloseTo(fovHistory, within(0.01));
    assertThat(results.at("/1/hitRatio").asDouble()).isCloseTo(cave, within(0.02));
    assertThat(results.at("/2/hitRatio").asDouble()).isCloseTo(hindsight, within(0.001));
  }

  @Test
  void refusesACapacityInBytes() {
    assertThat(Run.of("allocate a --score b --planner cave --capacity 5MB").refusal())
        .contains("counts tile-segments");
  }

  @Test
  void listsThePlannersWhenOneIsUnknown() {
    assertThat(Run.of("allocate a --score b --planner best --capacity 10%").refusal())
        .contains("'best'", "fov-history");
  }
}
