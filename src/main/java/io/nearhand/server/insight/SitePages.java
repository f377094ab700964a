package io.nearhand.server.insight;

import io.nearhand.server.jobs.Job;
import io.nearhand.server.jobs.Jobs;
import io.nearhand.server.site.Sites;
import io.nearhand.server.web.Notices;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;
import tools.jackson.databind.json.JsonMapper;

@Controller
class SitePages {
  private static final int RULES_PER_PAGE = 100;
  private static final int TUNING_STEPS = 10;

  private final Sites sites;
  private final Jobs jobs;
  private final Summaries summaries;
  private final Figures figures;

  SitePages(Sites sites, Jobs jobs, Summaries summaries, Figures figures) {
    this.sites = sites;
    this.jobs = jobs;
    this.summaries = summaries;
    this.figures = figures;
  }

  @GetMapping({"/", "/sites"})
  String sites(Model model) {
    model.addAttribute("sites", summaries.all());
    return "sites";
  }

  @PostMapping("/sites")
  String create(@RequestParam Map<String, String> form, RedirectAttributes next) {
    String id = form.getOrDefault("id", "").strip();
    boolean created =
        Notices.attempt(
            next,
            form,
            () ->
                "Created "
                    + sites.create(id, form.get("name"), form.get("origin"), false).name()
                    + ".");
    return created ? "redirect:/sites/" + id : "redirect:/";
  }

  @GetMapping("/sites/{site}")
  String overview(
      @PathVariable String site,
      @RequestParam(required = false) @Nullable Long capacity,
      Model model) {
    long shown = chooseCapacity(site, capacity, model);
    model
        .addAttribute("summary", summaries.of(site))
        .addAttribute("lastRun", jobs.lastFinished(site, Job.PLAN_RUN).orElse(null))
        .addAttribute("measured", figures.measured(site, shown))
        .addAttribute("objects", figures.replayed(site, shown, "objects"))
        .addAttribute("tiles", figures.replayed(site, shown, "tiles"));
    return "overview";
  }

  @GetMapping("/sites/{site}/rules")
  String rules(@PathVariable String site, @RequestParam(defaultValue = "1") int page, Model model) {
    long total = summaries.of(site).rules();
    long pages = Math.max(1, (total + RULES_PER_PAGE - 1) / RULES_PER_PAGE);
    long shown = Math.max(1, Math.min(pages, page));
    model
        .addAttribute("site", sites.get(site))
        .addAttribute("steps", figures.tuning(site, TUNING_STEPS))
        .addAttribute("total", total)
        .addAttribute("page", shown)
        .addAttribute("pages", pages)
        .addAttribute("rules", figures.rules(site, (shown - 1) * RULES_PER_PAGE, RULES_PER_PAGE));
    return "rules";
  }

  @GetMapping("/sites/{site}/allocation")
  String allocation(
      @PathVariable String site,
      @RequestParam(required = false) @Nullable Long capacity,
      Model model) {
    List<Figures.CurveRow> curves = figures.curves(site);
    model
        .addAttribute("videos", figures.allocation(site, chooseCapacity(site, capacity, model)))
        .addAttribute("curves", curves)
        .addAttribute("curvesJson", JsonMapper.shared().writeValueAsString(curves));
    return "allocation";
  }

  /** The capacity that was asked for if the site has it, and otherwise its smallest. */
  private long chooseCapacity(String site, @Nullable Long asked, Model model) {
    List<Long> capacities = figures.capacities(site);
    long shown =
        capacities.stream()
            .filter(each -> each.equals(asked))
            .findAny()
            .orElse(capacities.isEmpty() ? 0 : capacities.get(0));
    model
        .addAttribute("site", sites.get(site))
        .addAttribute("capacities", capacities)
        .addAttribute("capacity", shown);
    return shown;
  }
}
