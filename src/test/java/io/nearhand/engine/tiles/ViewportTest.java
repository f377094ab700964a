package io.nearhand.engine.tiles;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ViewportTest {
  private static BitSet seen(Grid grid, double yaw, double pitch) {
    return new Viewport(grid).seenFrom(yaw, pitch);
  }

  @Test
  void numbersTilesFromTheTopLeftWithYawZeroInTheCentre() {
    assertThat(seen(new Grid(4, 3), 10, 0).stream()).containsExactly(1, 2, 5, 6, 9, 10);
    assertThat(seen(new Grid(2, 2), 90, 50).stream()).containsExactly(0, 1);
    assertThat(seen(new Grid(2, 1), 90, 0).stream()).containsExactly(1);
  }

  @Test
  void wrapsYawAndFoldsPitchPastAPole() {
    assertThat(seen(Grid.DEFAULT, 190, 20)).isEqualTo(seen(Grid.DEFAULT, -170, 20));
    assertThat(seen(Grid.DEFAULT, 10, -130)).isEqualTo(seen(Grid.DEFAULT, -170, -50));
  }

  @Property(seed = "1", tries = 50)
  void agreesWithSamplingTheSphere(@ForAll long seed) {
    Random random = new Random(seed);
    double yaw = random.nextDouble(-180, 180);
    double pitch = Math.toRadians(random.nextDouble(-90, 90));
    BitSet surely = new BitSet();
    BitSet possibly = new BitSet();
    for (int x = 0; x < 360; x++) {
      for (int y = 0; y < 180; y++) {
        double latitude = Math.toRadians(89.5 - y);
        double angle =
            Math.toDegrees(
                Math.acos(
                    Math.sin(pitch) * Math.sin(latitude)
                        + Math.cos(pitch)
                            * Math.cos(latitude)
                            * Math.cos(Math.toRadians(x - 179.5 - yaw))));
        if (angle < 46) {
          (angle < 45 ? surely : possibly).set(y / 18 * 20 + x / 18);
        }
      }
    }
    possibly.or(surely);
    assertThat(seen(Grid.DEFAULT, yaw, Math.toDegrees(pitch)).stream())
        .containsAll(surely.stream().boxed().toList())
        .isSubsetOf(possibly.stream().boxed().toList());
  }
}
