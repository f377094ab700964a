package io.nearhand.client;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;

class ClientJarIT {
  @Test
  void theJarIsSmallAndHoldsTheClientAlone() throws IOException {
    Path jar = Path.of("target/nearhand-client.jar");
    assertThat(Files.size(jar)).isLessThan(64_000);
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      assertThat(zip.stream().map(ZipEntry::getName).filter(name -> name.endsWith(".class")))
          .contains("io/nearhand/client/Cacheable.class")
          .allMatch(name -> name.startsWith("io/nearhand/client/"));
    }
  }

  @Test
  void itsPomHasTheProjectsVersions() throws IOException {
    List<String> versions =
        Files.readAllLines(Path.of("src/main/client/pom.xml")).stream()
            .map(String::strip)
            .filter(line -> line.startsWith("<version>"))
            .toList();
    assertThat(Files.readString(Path.of("pom.xml")).replaceAll("\\s", ""))
        .contains(
            "nearhand</artifactId>" + versions.get(0), "okhttp-jvm</artifactId>" + versions.get(1));
  }
}
