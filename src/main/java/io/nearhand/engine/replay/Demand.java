package io.nearhand.engine.replay;

import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.CatalogueEntry;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.workload.Layering;
import io.nearhand.engine.workload.Zipf;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** How requests fall on a catalogue's objects and versions, whatever their order. */
public final class Demand {
  private final Catalogue catalogue;
  private final double[] shares;

  private Demand(Catalogue catalogue, double[] shares) {
    this.catalogue = catalogue;
    this.shares = shares;
  }

  /** As counted in some requests. */
  public static Demand of(Requests requests) {
    Requests.Cursor cursor = requests.cursor();
    double[] shares = new double[requests.catalogue().count()];
    for (int index = 0; index < requests.length(); index++) {
      shares[cursor.object(index)] += 1.0 / requests.length();
    }
    return new Demand(requests.catalogue(), shares);
  }

  /** Objects of size 1 and Zipf popularity, named by their rank. */
  public static Demand zipf(int objects, double exponent) {
    Catalogue catalogue = new Catalogue();
    IntStream.rangeClosed(1, objects)
        .forEach(rank -> catalogue.add(CatalogueEntry.of(Integer.toString(rank), 1)));
    return new Demand(
        catalogue,
        IntStream.range(0, objects).mapToDouble(new Zipf(objects, exponent)::share).toArray());
  }

  /** The same objects, as popular as they are, each cut into these layers. */
  public Demand cutInto(Layering layering) {
    Catalogue cut = new Catalogue();
    double[] cutShares =
        new double[Math.multiplyExact(catalogue.objectCount(), layering.sizes().size())];
    catalogue
        .objects()
        .forEach(
            object -> {
              int whole =
                  cut.add(CatalogueEntry.layered(catalogue.names().name(object), layering.sizes()));
              for (int version = 1; version <= layering.sizes().size(); version++) {
                cutShares[cut.version(whole, version)] =
                    objectShare(object) * layering.shares().get(version - 1);
              }
            });
    return new Demand(cut, cutShares);
  }

  public Catalogue catalogue() {
    return catalogue;
  }

  /** One version's share of the requests. */
  public double share(int version) {
    return shares[version];
  }

  /** The share of all of an object's versions together. */
  public double objectShare(int object) {
    return versions(object).mapToDouble(this::share).sum();
  }

  /** An object's versions, lowest first. */
  public IntStream versions(int object) {
    return IntStream.rangeClosed(1, Math.max(1, catalogue.layers(object)))
        .map(layers -> catalogue.version(object, layers));
  }

  /** The objects with the largest shares, largest first. */
  public IntStream mostRequested(int count) {
    int[] objects = catalogue.objects().toArray();
    double[] totals = IntStream.range(0, shares.length).mapToDouble(this::objectShare).toArray();
    IntArrays.stableSort(objects, (a, b) -> Double.compare(totals[b], totals[a]));
    return IntStream.of(objects).limit(count);
  }

  /** The mean of a figure over the requests for these versions, or 0 if there are none. */
  public double mean(IntStream versions, IntToDoubleFunction figure) {
    int[] all = versions.toArray();
    double total = IntStream.of(all).mapToDouble(this::share).sum();
    return total == 0
        ? 0
        : IntStream.of(all)
                .mapToDouble(version -> shares[version] * figure.applyAsDouble(version))
                .sum()
            / total;
  }

  /** The model of Layered LRU or, if not {@code layered}, of LRU with a file for each version. */
  public WorkingSet model(boolean layered, WorkingSet.Arrivals arrivals) {
    return new WorkingSet(catalogue, shares, layered, arrivals);
  }
}
