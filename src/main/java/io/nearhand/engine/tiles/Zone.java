package io.nearhand.engine.tiles;

/** The parts of a viewer's vision, by their outer angle from the gaze. */
public enum Zone {
  MACULAR("macular", 9),
  NEAR_PERIPHERAL("nearPeripheral", 30),
  /** It ends where the viewport does. */
  MID_PERIPHERAL("midPeripheral", 45);

  final double cosine;
  private final String key;

  /** Its name in JSON. */
  public String key() {
    return key;
  }

  Zone(String key, double degrees) {
    this.key = key;
    cosine = StrictMath.cos(Math.toRadians(degrees));
  }
}
