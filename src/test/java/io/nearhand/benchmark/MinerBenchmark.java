package io.nearhand.benchmark;

import io.nearhand.engine.mining.Baskets;
import io.nearhand.engine.mining.Miner;
import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.model.Recorder;
import io.nearhand.engine.model.Requests;
import io.nearhand.formats.BasketReader;
import io.nearhand.formats.ReadOptions;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/**
 * Times reading and mining itemsets beside SPMF's FP-Growth, warm and in turns. The arguments are
 * SPMF's jar or class folder, and the folder of the data sets. Each side keeps its itemsets in
 * memory.
 */
public final class MinerBenchmark {
  private static final int WARM_UP_ROUNDS = 3;
  private static final int ROUNDS = 7;

  private MinerBenchmark() {}

  public static void main(String[] args) throws Exception {
    if (args.length != 2) {
      System.err.println(
          "give the path of spmf.jar, and the folder with retail.dat, T10I4D100K.dat and"
              + " mushroom.dat");
      System.exit(2);
    }
    try (URLClassLoader spmf = new URLClassLoader(new URL[] {Path.of(args[0]).toUri().toURL()})) {
      Class<?> peer =
          spmf.loadClass("ca.pfv.spmf.algorithms.frequentpatterns.fpgrowth.AlgoFPGrowth");
      compare(peer, Path.of(args[1], "retail.dat"), "0.001");
      compare(peer, Path.of(args[1], "T10I4D100K.dat"), "0.001");
      compare(peer, Path.of(args[1], "mushroom.dat"), "0.1");
    }
  }

  private static void compare(Class<?> peer, Path original, String support) throws Exception {
    // SPMF cannot read stray spaces, so both read a copy without them.
    Path file =
        Files.write(
            Files.createTempFile("baskets", ".dat"),
            Files.readAllLines(original).stream()
                .map(line -> line.strip().replaceAll(" +", " "))
                .toList());
    List<Callable<Object>> sides =
        List.of(
            () -> {
              Object found =
                  peer.getMethod("runAlgorithm", String.class, String.class, double.class)
                      .invoke(
                          peer.getConstructor().newInstance(),
                          file.toString(),
                          null,
                          Double.parseDouble(support));
              return found.getClass().getMethod("getItemsetsCount").invoke(found);
            },
            () -> mine(file, Fraction.parse(support)));
    double[][] seconds = new double[2][ROUNDS];
    Object[] itemsets = new Object[2];
    for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      for (int side = 0; side < 2; side++) {
        System.gc();
        long start = System.nanoTime();
        itemsets[side] = sides.get(side).call();
        seconds[side][Math.max(0, round)] = (System.nanoTime() - start) / 1e9;
      }
    }
    Files.delete(file);
    Stream.of(seconds).forEach(Arrays::sort);
    System.out.printf(
        Locale.ROOT,
        "%-15s SPMF %.3f s, Nearhand %.3f s: %.1fx. Itemsets: %s and %s%n",
        original.getFileName(),
        seconds[0][ROUNDS / 2],
        seconds[1][ROUNDS / 2],
        seconds[0][ROUNDS / 2] / seconds[1][ROUNDS / 2],
        itemsets[0],
        itemsets[1]);
  }

  private static int mine(Path file, Fraction support) throws IOException {
    Recorder recorder = new Recorder();
    try (InputStream in = Files.newInputStream(file)) {
      BasketReader.read(in, ReadOptions.DEFAULTS, recorder);
    }
    Requests requests = recorder.finish();
    Baskets baskets = Baskets.of(requests, requests.length());
    return Miner.mine(
            baskets, Miner.minCount(support, baskets.size()), Miner.MAX_LENGTH, Integer.MAX_VALUE)
        .orElseThrow()
        .size();
  }
}
