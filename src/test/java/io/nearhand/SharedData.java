package io.nearhand;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;

/** Public data sets that lie beside the project and are no part of it. */
public final class SharedData {
  private static final Path FOLDER = Path.of("../shared/data");

  private SharedData() {}

  /** Skips the test if the folder is absent, and fails it if only the file is. */
  public static Path file(String name) {
    assumeTrue(Files.isDirectory(FOLDER), "there is no " + FOLDER + " with the public data sets");
    assertThat(FOLDER.resolve(name)).isRegularFile();
    return FOLDER.resolve(name);
  }
}
