package io.nearhand.server.planning;

import io.nearhand.engine.mining.BoundedRules;
import io.nearhand.engine.mining.Mining;
import io.nearhand.engine.replay.Slice;
import io.nearhand.engine.replay.Tally;
import io.nearhand.engine.tiles.Title;
import io.nearhand.server.fleet.Draft;
import io.nearhand.server.web.Show;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What a plan run learned from, and everything that it had to assume, in sentences for the
 * operator.
 */
final class RunStory {
  private RunStory() {}

  static String of(Window window, ObjectPlanning objects, TilePlanning tiles) {
    StringBuilder text = new StringBuilder();
    BoundedRules mined = objects.mined();
    if (objects.visits() > 0) {
      text.append(
          "Mined "
              + Show.counted(mined.rules().size(), "rule")
              + " from "
              + Show.counted(objects.visits(), "visit")
              + ". ");
    } else if (window.requests().length() > 0) {
      text.append("No request has a visit, so there are no rules. ");
    } else if (tiles.videos().isEmpty()) {
      text.append("There is no history to learn from yet. ");
    }
    if (mined.tightened()) {
      text.append(
          String.format(
              Locale.ROOT,
              "The policy's thresholds give over %,d itemsets or rules, so this run used a support"
                  + " of %.4g and a length of at most %d. ",
              Mining.LIMIT,
              (double) mined.minCount() / objects.visits(),
              mined.maxLength()));
    }
    window.assumptions().forEach(assumption -> text.append(assumption).append(' '));
    if (!tiles.videos().isEmpty()) {
      text.append(
          "Allocated tiles of "
              + Show.counted(tiles.videos().size(), "video")
              + " from "
              + Show.counted(tiles.videos().stream().mapToLong(Title::viewers).sum(), "viewing")
              + ". ");
    }
    long lengthless =
        tiles.videos().stream()
            .filter(
                video ->
                    video.segments() == 0
                        && video.expectedViewers() != null
                        && video.expectedViewers() > 0)
            .count();
    if (lengthless > 0) {
      text.append(
          "Seeding needs a duration or a manifest, which is missing for "
              + Show.counted(lengthless, "video")
              + ". ");
    }
    return text.toString();
  }

  static String ofDropped(Map<Long, Draft> drafts) {
    return drafts.entrySet().stream()
        .filter(draft -> draft.getValue().tiles().droppedSegments() > 0)
        .map(
            draft ->
                "At "
                    + Show.bytes(draft.getKey())
                    + " not even the low-quality layer fits, so the plan leaves out "
                    + Show.counted(draft.getValue().tiles().droppedSegments(), "segment")
                    + ". ")
        .collect(Collectors.joining());
  }

  /**
   * {@code subject} names what was tried, and {@code live} is the live policy's score on the same
   * traffic.
   */
  static String ofTrial(String capacity, String subject, Slice tried, Tally live) {
    return String.format(
        Locale.ROOT,
        "At %s, on %s that it had not seen, %s hits %s, the live policy %s and LRU %s; the bound is"
            + " %s. For each byte asked, the origin sends %.2f, %.2f and %.2f.",
        capacity,
        Show.counted(live.requests(), "later request"),
        subject,
        Show.percent(tried.plan().hitRatio()),
        Show.percent(live.hitRatio()),
        Show.percent(tried.lru().hitRatio()),
        Show.percent(tried.bound().hitRatio()),
        tried.plan().originRatio(),
        live.originRatio(),
        tried.lru().originRatio());
  }
}
