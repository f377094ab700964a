package io.nearhand.engine.model;

import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.Arrays;

/**
 * Numbers 64-bit ids densely. Reading a binary trace is mostly waiting for this table's memory. So
 * the table is small, and it takes ids in batches and asks for all their slots before it needs any.
 */
final class NumberTable {
  // Open addressing. A slot holds a number plus 1, or 0 while it is free. Popular ids come early,
  // so
  // they lie close together in the second array.
  private int[] slots = new int[16];
  private long[] ids = new long[9];
  private long[] found = {};
  private int size;

  int size() {
    return size;
  }

  long id(int number) {
    return ids[number + 1];
  }

  void numberAll(long[] batch, int count, long[] into) {
    if (size + count >= ids.length) {
      ids = Arrays.copyOf(ids, HashCommon.nextPowerOfTwo(size + count) + 1);
    }
    if (2 * (size + count) > slots.length) {
      grow(size + count);
    }
    found = LongArrays.ensureCapacity(found, count);
    probe(batch, count, into);
    for (int i = 0; i < count; i++) {
      if (found[i] != batch[i] || into[i] < 0) {
        into[i] = number(batch[i]);
      }
    }
  }

  /** Looks at each id's first slot, without a branch that would have to wait. */
  private void probe(long[] batch, int count, long[] numbers) {
    for (int i = 0; i < count; i++) {
      numbers[i] = slots[home(batch[i])] - 1L;
    }
    for (int i = 0; i < count; i++) {
      found[i] = ids[(int) numbers[i] + 1];
    }
  }

  private int number(long id) {
    int slot = home(id);
    while (slots[slot] != 0 && ids[slots[slot]] != id) {
      slot = (slot + 1) & (slots.length - 1);
    }
    if (slots[slot] == 0) {
      ids[++size] = id;
      slots[slot] = size;
    }
    return slots[slot] - 1;
  }

  /**
   * Grows by much, since each step touches fresh memory. The earliest ids keep their first slots.
   */
  private void grow(int needed) {
    slots = new int[HashCommon.nextPowerOfTwo(needed) * (needed < 1 << 19 ? 4 : 2)];
    for (int entry = 1; entry <= size; entry++) {
      int slot = home(ids[entry]);
      while (slots[slot] != 0) {
        slot = (slot + 1) & (slots.length - 1);
      }
      slots[slot] = entry;
    }
  }

  private int home(long id) {
    return (int) HashCommon.mix(id) & (slots.length - 1);
  }
}
