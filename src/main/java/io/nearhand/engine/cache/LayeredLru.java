package io.nearhand.engine.cache;

import io.nearhand.engine.model.BadInputException;

/**
 * LRU over single layers, so that versions share what they have in common and an object fades from
 * the top (Bari, de Veciana and Kesidis, "Fundamentals of Caching Layered Data Objects").
 */
final class LayeredLru extends Lru {
  LayeredLru(Holdings cache) {
    super(cache);
    if (!cache.catalogue().hasLayers()) {
      throw new BadInputException(
          "layered-lru needs layers and their sizes: give a catalogue with a layers column, and do"
              + " not ignore sizes");
    }
  }

  @Override
  public boolean holdsLayers() {
    return true;
  }
}
