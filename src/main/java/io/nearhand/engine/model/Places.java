package io.nearhand.engine.model;

import it.unimi.dsi.fastutil.doubles.DoubleArrayList;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntArrays;

/** Finds the objects near a point: a k-d tree over those that had a position when it was made. */
public final class Places {
  private static final int AXES = 3;

  private final Catalogue catalogue;
  private final int[] tree; // Each stretch has its median in the middle.

  public Places(Catalogue catalogue) {
    this.catalogue = catalogue;
    tree = catalogue.objects().filter(catalogue::hasPosition).toArray();
    arrange(0, tree.length, 0);
  }

  /** At most {@code count} objects within so many metres, nearest first. */
  public int[] nearest(Point point, double metres, int count) {
    Search search = new Search(point, metres, count);
    search.visit(0, tree.length, 0);
    return search.found.toIntArray();
  }

  private void arrange(int from, int to, int axis) {
    if (to - from > 1) {
      IntArrays.stableSort(
          tree,
          from,
          to,
          (a, b) -> Double.compare(catalogue.metres(a, axis), catalogue.metres(b, axis)));
      int middle = (from + to) >>> 1;
      arrange(from, middle, (axis + 1) % AXES);
      arrange(middle + 1, to, (axis + 1) % AXES);
    }
  }

  private final class Search {
    final IntArrayList found = new IntArrayList();
    private final DoubleArrayList distances = new DoubleArrayList();
    private final Point point;
    private final int count;
    private double reach;

    Search(Point point, double reach, int count) {
      this.point = point;
      this.reach = reach;
      this.count = count;
    }

    void visit(int from, int to, int axis) {
      if (from == to) {
        return;
      }
      int middle = (from + to) >>> 1;
      offer(tree[middle]);
      double beyond = point.along(axis) - catalogue.metres(tree[middle], axis);
      int next = (axis + 1) % AXES;
      visit(beyond < 0 ? from : middle + 1, beyond < 0 ? middle : to, next);
      if (Math.abs(beyond) <= reach) {
        visit(beyond < 0 ? middle + 1 : from, beyond < 0 ? to : middle, next);
      }
    }

    private void offer(int object) {
      double distance = point.metresTo(catalogue, object);
      if (distance > reach) {
        return;
      }
      int at = found.size();
      while (at > 0 && distances.getDouble(at - 1) > distance) {
        at--;
      }
      found.add(at, object);
      distances.add(at, distance);
      if (found.size() >= count) {
        found.size(count);
        distances.size(count);
        reach = Math.nextDown(distances.getDouble(count - 1));
      }
    }
  }
}
