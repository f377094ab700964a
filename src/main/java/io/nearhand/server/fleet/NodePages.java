package io.nearhand.server.fleet;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.ByteSize;
import io.nearhand.server.access.Tokens;
import io.nearhand.server.jobs.Jobs;
import io.nearhand.server.site.Sites;
import io.nearhand.server.web.Notices;
import io.nearhand.server.web.Refusal;
import java.security.Principal;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** A form that yields a token answers with the page itself: a redirect would store the secret. */
@Controller
@RequestMapping("/sites/{site}/nodes")
class NodePages {
  private final Sites sites;
  private final Nodes nodes;
  private final Plans plans;
  private final Tokens tokens;
  private final Jobs jobs;

  private final SitePurges purges;

  NodePages(Sites sites, Nodes nodes, Plans plans, Tokens tokens, Jobs jobs, SitePurges purges) {
    this.purges = purges;
    this.sites = sites;
    this.nodes = nodes;
    this.plans = plans;
    this.tokens = tokens;
    this.jobs = jobs;
  }

  @GetMapping
  String page(@PathVariable String site, Model model) {
    model
        .addAttribute("site", sites.get(site))
        .addAttribute("nodes", nodes.of(site))
        .addAttribute("plans", plans.desiredAt(site))
        .addAttribute("purges", purges.latest(site, 10))
        .addAttribute("busy", !jobs.unfinished(site).isEmpty());
    return "nodes";
  }

  @PostMapping
  String add(
      @PathVariable String site,
      @RequestParam String id,
      @RequestParam String capacity,
      Principal user,
      Model model) {
    try {
      nodes.add(site, id.strip(), ByteSize.parse(capacity));
    } catch (BadInputException e) {
      model
          .addAttribute("refusal", e.getMessage())
          .addAttribute("typed", Map.of("id", id, "capacity", capacity));
      return page(site, model);
    }
    jobs.submitPlanRun(site, user.getName());
    return replaceToken(site, id.strip(), model);
  }

  @PostMapping("/origins")
  String setOrigins(
      @PathVariable String site,
      @RequestParam String origin,
      @RequestParam String otherOrigins,
      Principal user,
      RedirectAttributes next) {
    Notices.attempt(
        next,
        Map.of("origin", origin, "otherOrigins", otherOrigins),
        () -> {
          sites.change(site, null, origin, List.of(otherOrigins.split("[,\\s]+", -1)));
          jobs.replan(site, user.getName());
          return "The origins are saved.";
        });
    return "redirect:/sites/{site}/nodes";
  }

  @PostMapping("/{node}/token")
  String replaceToken(@PathVariable String site, @PathVariable String node, Model model) {
    if (!nodes.get(node).site().equals(site)) {
      throw Refusal.notFound("node", node);
    }
    model.addAttribute("secret", tokens.issueForNode(node)).addAttribute("secretFor", node);
    return page(site, model);
  }
}
