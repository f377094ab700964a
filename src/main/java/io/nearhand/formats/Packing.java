package io.nearhand.formats;

import com.github.luben.zstd.ZstdOutputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPOutputStream;

/** Compresses a file as its name asks. */
public final class Packing {
  private static final int BUFFER = 1 << 16;

  private Packing() {}

  /** A stream into the file: gzip for {@code .gz}, zstd for {@code .zst}, and otherwise plain. */
  public static OutputStream create(Path path) throws IOException {
    OutputStream file = Files.newOutputStream(path);
    if (path.toString().endsWith(".gz")) {
      file = new GZIPOutputStream(file, BUFFER);
    } else if (path.toString().endsWith(".zst")) {
      file = new ZstdOutputStream(file);
    }
    return new BufferedOutputStream(file, BUFFER);
  }
}
