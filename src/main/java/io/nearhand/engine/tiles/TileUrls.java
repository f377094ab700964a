package io.nearhand.engine.tiles;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds which tile of which segment a requested URL is, whatever host and folders it has in front.
 */
public final class TileUrls {
  private static final Pattern NUMBER = Pattern.compile("\\d+");
  private static final int MAX_URL_CHARS = 1000;

  /**
   * A part of a video. {@code bit} is its tile-segment if asking for it shows where a viewer looks,
   * and otherwise -1.
   */
  public record Piece(String video, int bit) {}

  private record Target(String video, Dash manifest, Dash.Track track, int tile) {}

  private final Map<String, Target> targets = new HashMap<>();
  private final Map<String, Tiling> tilings = new HashMap<>();

  /** That of a video that was added. */
  public Tiling tilingOf(String video) {
    return requireNonNull(tilings.get(video));
  }

  /**
   * A player asks for the lowest quality of what is out of view, so only the better ones are views.
   */
  public void add(String video, Dash manifest) {
    tilings.put(video, manifest.tiling());
    // An initialisation has no number, and stands as the first segment of a base track.
    manifest
        .initializations()
        .forEach(
            url ->
                targets.put(
                    path(url),
                    new Target(video, manifest, new Dash.Track(null, url, "", 0, 0, 1), -1)));
    for (Dash.Track track : manifest.base()) {
      targets.put(shape(track), new Target(video, manifest, track, -1));
    }
    for (int tile = 0; tile < manifest.tiles().size(); tile++) {
      List<Dash.Track> qualities = manifest.tiles().get(tile);
      for (int rank = 0; rank < qualities.size(); rank++) {
        targets.put(
            shape(qualities.get(rank)),
            new Target(
                video,
                manifest,
                qualities.get(rank),
                rank > 0 && rank == qualities.size() - 1 ? -1 : tile));
      }
    }
  }

  /** The shapes of all URLs that were added: paths with {@code #} for the segment's number. */
  public Set<String> shapes() {
    return targets.keySet();
  }

  /** Every shape that a URL could have, with the number that it then holds, longest first. */
  public static Map<String, Long> shapesOf(String url) {
    Map<String, Long> shapes = new LinkedHashMap<>();
    for (String tail = url.length() > MAX_URL_CHARS ? "" : path(url);
        !tail.isEmpty();
        tail = tail.contains("/") ? tail.substring(tail.indexOf('/') + 1) : "") {
      shapes.put(tail, 0L);
      for (Matcher number = NUMBER.matcher(tail); number.find(); ) {
        if (number.group().length() < 19) {
          shapes.put(
              tail.substring(0, number.start()) + "#" + tail.substring(number.end()),
              Long.valueOf(number.group()));
        }
      }
    }
    return shapes;
  }

  public Optional<Piece> find(String url) {
    if (targets.isEmpty()) {
      return Optional.empty();
    }
    for (Map.Entry<String, Long> shape : shapesOf(url).entrySet()) {
      Target target = targets.get(shape.getKey());
      long offset = target == null ? -1 : shape.getValue() - target.track().first();
      if (target != null
          && offset >= 0
          && offset % target.track().step() == 0
          && offset / target.track().step() < target.manifest().segments()) {
        int segment = (int) (offset / target.track().step());
        return Optional.of(
            new Piece(
                target.video(),
                target.tile() < 0
                    ? -1
                    : segment * target.manifest().tiling().tiles() + target.tile()));
      }
    }
    return Optional.empty();
  }

  private static String shape(Dash.Track track) {
    return path(track.prefix() + "#" + track.suffix());
  }

  private static String path(String url) {
    return url.replaceFirst("^([a-zA-Z]+://[^/]*)?/", "").replaceFirst("\\?[^#]*$", "");
  }
}
