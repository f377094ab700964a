package io.nearhand.engine.model;

import static io.nearhand.engine.model.BadInputException.quote;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The algorithms of one kind, by the names under which users choose them. */
public final class Registry<T> {
  /** One algorithm: what it does in a line, the parameters it reads, and how to get it. */
  public record Algorithm<T>(
      String name, String summary, List<Parameter<?>> parameters, T factory) {}

  private final String kind;
  private final Map<String, Algorithm<T>> algorithms;

  /** An empty registry. {@code kind} names its members in messages. */
  public Registry(String kind) {
    this(kind, Map.of());
  }

  private Registry(String kind, Map<String, Algorithm<T>> algorithms) {
    this.kind = kind;
    this.algorithms = algorithms;
  }

  /** This registry with one more algorithm. */
  public Registry<T> with(String name, T factory, String summary, Parameter<?>... parameters) {
    Map<String, Algorithm<T>> more = new LinkedHashMap<>(algorithms);
    more.put(name, new Algorithm<>(name, summary, List.of(parameters), factory));
    return new Registry<>(kind, more);
  }

  public Algorithm<T> get(String name) {
    Algorithm<T> algorithm = algorithms.get(name.strip().toLowerCase(Locale.ROOT));
    if (algorithm == null) {
      throw new BadInputException(
          "there is no "
              + kind
              + " "
              + quote(name)
              + "; choose from "
              + String.join(", ", names()));
    }
    return algorithm;
  }

  public List<Algorithm<T>> all() {
    return List.copyOf(algorithms.values());
  }

  public List<String> names() {
    return List.copyOf(algorithms.keySet());
  }

  /** The parameters of all the algorithms, each once. */
  public List<Parameter<?>> parameters() {
    return Parameter.union(all().stream().map(Algorithm::parameters).toList());
  }
}
