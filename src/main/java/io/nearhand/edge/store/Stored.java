package io.nearhand.edge.store;

import io.nearhand.edge.http.Head;
import io.vertx.core.buffer.Buffer;
import org.jspecify.annotations.Nullable;

/** One whole response in the store. */
public final class Stored {
  final long file;
  final long size;
  Label label;
  int checksum;
  @Nullable Buffer bytes;

  /** Whether its file can be read. Until then, its bytes are all that there is. */
  boolean onDisk;

  boolean removed;

  Stored(long file, long size, Label label) {
    this.file = file;
    this.size = size;
    this.label = label;
  }

  public Label label() {
    return label;
  }

  public Head head() {
    return label.head();
  }

  public long size() {
    return size;
  }

  int weight() {
    return 400 + 2 * label.key().length() + head().weight();
  }
}
