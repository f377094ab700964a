package io.nearhand.engine.model;

import static io.nearhand.engine.model.BadInputException.quote;

import java.math.BigDecimal;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Checked values for some parameters. The others keep their defaults. */
public final class Settings {
  public static final Settings DEFAULTS = new Settings(Map.of());

  private final Map<String, String> given;

  private Settings(Map<String, String> given) {
    this.given = given;
  }

  /** Checks each text against the parameter of its name. A blank text stands for the default. */
  public static Settings parse(List<? extends Parameter<?>> parameters, Map<String, String> texts) {
    Map<String, Parameter<?>> known = new LinkedHashMap<>();
    parameters.forEach(parameter -> known.put(parameter.name(), parameter));
    Map<String, String> given = new TreeMap<>();
    texts.forEach(
        (name, text) -> {
          Parameter<?> parameter = known.get(name);
          if (parameter == null) {
            throw new BadInputException(
                "there is no setting "
                    + quote(name)
                    + "; there are "
                    + String.join(", ", known.keySet()));
          }
          if (!text.isBlank()) {
            given.put(name, text(parameter.parse(text)));
          }
        });
    return new Settings(Collections.unmodifiableMap(given));
  }

  public <T> T get(Parameter<T> parameter) {
    String text = given.get(parameter.name());
    return text == null ? parameter.defaultValue() : parameter.parse(text);
  }

  /** The settings that were given, as texts that {@link #parse} reads back. */
  public Map<String, String> given() {
    return given;
  }

  /** The value of each of these parameters, given or default, by name. */
  public Map<String, Object> values(List<? extends Parameter<?>> parameters) {
    Map<String, Object> values = new LinkedHashMap<>();
    parameters.forEach(parameter -> values.put(parameter.name(), get(parameter)));
    return values;
  }

  static String text(Object value) {
    if (value instanceof Optional<?> optional) {
      return optional.map(Settings::text).orElse("");
    }
    return value instanceof BigDecimal decimal ? decimal.toPlainString() : value.toString();
  }
}
