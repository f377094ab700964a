package io.nearhand.server.jobs;

import io.nearhand.server.site.Sites;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.ResponseBody;

@Controller
@Tag(name = "Jobs")
class JobRoutes {
  private static final int LISTED = 100;

  private final Jobs jobs;
  private final Sites sites;

  JobRoutes(Jobs jobs, Sites sites) {
    this.jobs = jobs;
    this.sites = sites;
  }

  @GetMapping("/api/v1/jobs/{id}")
  @ResponseBody
  @Operation(summary = "Read a job's state, progress and message")
  Job job(@PathVariable long id) {
    return jobs.get(id);
  }

  @GetMapping("/api/v1/sites/{site}/jobs")
  @ResponseBody
  @Operation(summary = "List a site's latest 100 jobs, newest first")
  List<Job> jobs(@PathVariable String site) {
    return jobs.latest(sites.get(site).id(), LISTED);
  }

  @GetMapping("/sites/{id}/jobs")
  String page(@PathVariable String id, Model model) {
    List<Job> latest = jobs(id);
    model
        .addAttribute("site", sites.get(id))
        .addAttribute("jobs", latest)
        .addAttribute("busy", latest.stream().anyMatch(job -> job.finishedAt() == null));
    return "jobs";
  }
}
