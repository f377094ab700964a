package io.nearhand.engine.model;

import it.unimi.dsi.fastutil.objects.Object2IntOpenHashMap;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;

/** Numbers names densely from 0, in the order in which they are first seen. */
public final class Names {
  private final Object2IntOpenHashMap<String> numbers = new Object2IntOpenHashMap<>();
  private final List<String> names = new ArrayList<>();

  public Names() {
    numbers.defaultReturnValue(-1);
  }

  /** The name's number, which is new if the name is. */
  public int number(String name) {
    int known = numbers.putIfAbsent(name, names.size());
    if (known >= 0) {
      return known;
    }
    names.add(name);
    return names.size() - 1;
  }

  /** The name's number, if it has one. */
  public OptionalInt find(String name) {
    int number = numbers.getInt(name);
    return number < 0 ? OptionalInt.empty() : OptionalInt.of(number);
  }

  public String name(int number) {
    return names.get(number);
  }

  public int size() {
    return names.size();
  }
}
