package io.nearhand.edge.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.nearhand.protocol.Sha256;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Follows a log's new lines, through rotation by renaming and by truncation. */
final class LogTail implements Closeable {
  private static final int MAX_LINE_BYTES = 64 << 10;
  private static final int STRETCH_BYTES = 512 << 10;
  private static final int START_BYTES = 256;

  /** A writer keeps a renamed file until it is told to reopen, and may then still flush to it. */
  private static final long LINGER_NANOS = TimeUnit.SECONDS.toNanos(2);

  /**
   * A place in a log, good across restarts. A file is known by its first bytes, since its name
   * changes and its inode is reused.
   */
  record Mark(String start, long offset) {}

  private final Path path;
  private @Nullable FileChannel file;
  private @Nullable Object identity;
  private Mark mark = new Mark(Sha256.of(new byte[0]), 0);
  private long lastLineNanos = System.nanoTime();

  /**
   * Goes on from a mark, in the log or a rotated file beside it. Without one, it starts at the end.
   */
  LogTail(Path path, @Nullable Mark from) throws IOException {
    this.path = path.toAbsolutePath();
    if (from == null) {
      if (open(this.path)) {
        moveTo(requireNonNull(file).size());
      }
      return;
    }
    List<Path> candidates = new ArrayList<>(List.of(this.path));
    try (Stream<Path> siblings = Files.list(requireNonNull(this.path.getParent()))) {
      siblings
          .filter(each -> each.toString().startsWith(this.path.toString()))
          .forEach(candidates::add);
    }
    for (Path candidate : candidates) {
      if (open(candidate) && holds(from)) {
        mark = from;
        return;
      }
    }
    open(this.path);
  }

  Mark mark() {
    return mark;
  }

  /** Some whole lines that have not been read yet. */
  List<String> read() throws IOException {
    if (file == null && !open(path)) {
      return List.of();
    }
    if (!holds(mark)) {
      moveTo(0);
    }
    byte[] bytes = bytes(mark.offset(), STRETCH_BYTES);
    int end = bytes.length;
    while (end > 0 && bytes[end - 1] != '\n') {
      end--;
    }
    if (end > 0 || bytes.length > MAX_LINE_BYTES) {
      moveTo(mark.offset() + (end > 0 ? end : bytes.length));
      lastLineNanos = System.nanoTime();
    } else if (System.nanoTime() - lastLineNanos > LINGER_NANOS && isReplaced()) {
      open(path);
    }
    return new String(bytes, 0, end, UTF_8).lines().toList();
  }

  @Override
  public void close() throws IOException {
    if (file != null) {
      file.close();
      file = null;
    }
  }

  private boolean isReplaced() throws IOException {
    try {
      BasicFileAttributes now = Files.readAttributes(path, BasicFileAttributes.class);
      return now.size() > 0 && !Objects.equals(now.fileKey(), identity);
    } catch (NoSuchFileException notYet) {
      return false;
    }
  }

  private boolean open(Path which) throws IOException {
    close();
    if (!Files.isRegularFile(which)) {
      return false;
    }
    identity = Files.readAttributes(which, BasicFileAttributes.class).fileKey();
    file = FileChannel.open(which);
    moveTo(0);
    return true;
  }

  private boolean holds(Mark place) throws IOException {
    return requireNonNull(file).size() >= place.offset()
        && place.start().equals(start(place.offset()));
  }

  private void moveTo(long offset) throws IOException {
    mark = new Mark(start(offset), offset);
  }

  private String start(long offset) throws IOException {
    return Sha256.of(bytes(0, (int) Math.min(START_BYTES, offset)));
  }

  private byte[] bytes(long at, int most) throws IOException {
    FileChannel open = requireNonNull(file);
    ByteBuffer bytes = ByteBuffer.allocate((int) Math.max(0, Math.min(most, open.size() - at)));
    return Arrays.copyOf(bytes.array(), Math.max(0, open.read(bytes, at)));
  }
}
