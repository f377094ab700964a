package io.nearhand.engine.model;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/** A temporary file for what does not fit in memory. It leaves nothing behind, even in a crash. */
final class Overflow {
  private @Nullable FileChannel file;
  private ByteBuffer staging = ByteBuffer.allocate(0);

  /** Writes the values out, and returns a view of them in the file. */
  IntBuffer store(int[] values) {
    int bytes = values.length * Integer.BYTES;
    if (staging.capacity() != bytes) {
      staging = ByteBuffer.allocateDirect(bytes).order(ByteOrder.nativeOrder());
    }
    staging.clear().asIntBuffer().put(values);
    try {
      if (file == null) {
        file =
            FileChannel.open(
                Files.createTempFile("nearhand", null),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
      }
      long start = file.position();
      while (staging.hasRemaining()) {
        file.write(staging);
      }
      return file.map(FileChannel.MapMode.READ_ONLY, start, bytes)
          .order(ByteOrder.nativeOrder())
          .asIntBuffer();
    } catch (IOException e) {
      throw new BadInputException(
          "the requests fit neither in memory nor in "
              + System.getProperty("java.io.tmpdir")
              + " ("
              + e
              + "); give Java more with -Xmx, or another folder with -Djava.io.tmpdir",
          e);
    }
  }
}
