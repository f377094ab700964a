package io.nearhand.engine.model;

import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.longs.LongArrayList;

/**
 * Numbers 64-bit ids densely. Reading a binary trace is mostly waiting for this table's memory, so
 * it takes ids in batches and asks for all their slots before it needs any.
 */
final class NumberTable {
  // Open addressing. A slot is an id and then its number plus 1, which is 0 while it is free.
  private long[] slots = new long[32];
  private final LongArrayList ids = new LongArrayList();

  int size() {
    return ids.size();
  }

  long id(int number) {
    return ids.getLong(number);
  }

  void numberAll(long[] batch, int count, long[] into) {
    while (3L * (size() + count) > slots.length) {
      grow();
    }
    long[] table = slots;
    for (int i = 0; i < count; i++) {
      into[i] = table[home(batch[i], table) + 1];
    }
    for (int i = 0; i < count; i++) {
      int slot = find(batch[i], table);
      if (table[slot + 1] == 0) {
        ids.add(batch[i]);
        table[slot] = batch[i];
        table[slot + 1] = ids.size();
      }
      into[i] = table[slot + 1] - 1;
    }
  }

  private void grow() {
    long[] larger = new long[2 * slots.length];
    for (int old = 0; old < slots.length; old += 2) {
      if (slots[old + 1] != 0) {
        int slot = find(slots[old], larger);
        larger[slot] = slots[old];
        larger[slot + 1] = slots[old + 1];
      }
    }
    slots = larger;
  }

  private static int find(long id, long[] table) {
    int slot = home(id, table);
    while (table[slot + 1] != 0 && table[slot] != id) {
      slot = (slot + 2) & (table.length - 1);
    }
    return slot;
  }

  private static int home(long id, long[] table) {
    return (int) HashCommon.mix(id) & (table.length - 2);
  }
}
