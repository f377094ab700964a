package io.nearhand.engine.model;

import it.unimi.dsi.fastutil.ints.IntArrays;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A long sequence of numbers that is written once and then read by any number of threads. Each full
 * chunk is packed as offsets from its least value, outside the heap. Past an eighth of the heap's
 * size, chunks go to a temporary file, so that the length of a trace is not limited by memory.
 */
final class LongColumn {
  private static final int SHIFT = 16;
  private static final int CHUNK = 1 << SHIFT;

  /** The halves of each offset from {@code base}. A half that is 0 throughout is left out. */
  private record Chunk(long base, @Nullable IntBuffer low, @Nullable IntBuffer high) {
    long get(int at) {
      return base
          + (low == null ? 0 : Integer.toUnsignedLong(low.get(at)))
          + (high == null ? 0 : (long) high.get(at) << 32);
    }
  }

  private final List<Chunk> chunks = new ArrayList<>();
  private final Overflow overflow = new Overflow();
  private long memoryLeft;
  private long[] open = new long[64];
  private int[] halves = {};
  private int filled;

  LongColumn() {
    this(Runtime.getRuntime().maxMemory() / 8);
  }

  LongColumn(long memoryBytes) {
    memoryLeft = memoryBytes;
  }

  int length() {
    return (chunks.size() << SHIFT) + filled;
  }

  void add(long value) {
    makeRoom();
    open[filled++] = value;
  }

  void addAll(long[] values, int count) {
    for (int done = 0; done < count; ) {
      makeRoom();
      int part = Math.min(count - done, open.length - filled);
      System.arraycopy(values, done, open, filled, part);
      filled += part;
      done += part;
    }
  }

  long get(int index) {
    int chunk = index >>> SHIFT;
    return chunk == chunks.size()
        ? open[index & (CHUNK - 1)]
        : chunks.get(chunk).get(index & (CHUNK - 1));
  }

  /** Copies a stretch that does not cross a multiple of {@link Block#LENGTH}. */
  void copy(int from, int count, long[] into, int[] scratch) {
    int at = from & (CHUNK - 1);
    if (from >>> SHIFT == chunks.size()) {
      System.arraycopy(open, at, into, 0, count);
      return;
    }
    Chunk chunk = chunks.get(from >>> SHIFT);
    if (chunk.low() == null) {
      Arrays.fill(into, 0, count, chunk.base());
    } else if (chunk.high() == null) {
      chunk.low().get(at, scratch, 0, count);
      long base = chunk.base();
      for (int i = 0; i < count; i++) {
        into[i] = base + Integer.toUnsignedLong(scratch[i]);
      }
    } else {
      for (int i = 0; i < count; i++) {
        into[i] = chunk.get(at + i);
      }
    }
  }

  /** The values in another order. */
  LongColumn permuted(int[] order) {
    LongColumn permuted = new LongColumn();
    for (int index : order) {
      permuted.add(get(index));
    }
    return permuted;
  }

  private void makeRoom() {
    if (filled == CHUNK) {
      seal();
    } else if (filled == open.length) {
      open = Arrays.copyOf(open, 4 * filled);
    }
  }

  private void seal() {
    if (length() > Integer.MAX_VALUE - 2 * CHUNK) {
      throw new BadInputException("there are more than two billion requests; split the file");
    }
    long least = Long.MAX_VALUE;
    long most = Long.MIN_VALUE;
    for (long value : open) {
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
    long span = most - least;
    chunks.add(
        new Chunk(
            least, span == 0 ? null : pack(least, 0), span >>> 32 == 0 ? null : pack(least, 32)));
    filled = 0;
  }

  private IntBuffer pack(long base, int shift) {
    halves = IntArrays.ensureCapacity(halves, CHUNK);
    int[] packed = halves;
    long[] values = open;
    for (int i = 0; i < CHUNK; i++) {
      packed[i] = (int) ((values[i] - base) >>> shift);
    }
    memoryLeft -= CHUNK * Integer.BYTES;
    return memoryLeft < 0
        ? overflow.store(packed)
        : ByteBuffer.allocateDirect(CHUNK * Integer.BYTES)
            .order(ByteOrder.nativeOrder())
            .asIntBuffer()
            .put(0, packed);
  }
}
