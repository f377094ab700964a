package io.nearhand.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import tools.jackson.databind.JsonNode;

class BrowserTest {
  private ChromeDriver browser;

  private static Optional<File> onPath(String... names) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
        .flatMap(folder -> Stream.of(names).map(name -> new File(folder, name)))
        .filter(File::canExecute)
        .findFirst();
  }

  @BeforeEach
  void signIn() {
    Optional<File> chromium = onPath("chromium", "chromium-browser", "google-chrome");
    Optional<File> driver = onPath("chromedriver");
    assumeTrue(
        System.getenv("CI") != null || (chromium.isPresent() && driver.isPresent()),
        "browser tests need chromium and chromedriver on the PATH");
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(chromium.orElseThrow())
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--disable-dev-shm-usage",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--window-size=1280,2000",
                "--force-prefers-reduced-motion");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(driver.orElseThrow()).build(),
            options);
    browser.manage().timeouts().implicitlyWait(Duration.ofSeconds(30));
    browser.get(TestServer.admin().base());
    type("username", "admin");
    type("password", TestServer.PASSWORD);
    press("Sign in");
  }

  @AfterEach
  void close() {
    if (browser != null) {
      browser.quit();
    }
  }

  private void type(String id, String text) {
    browser.findElement(By.id(id)).sendKeys(text);
  }

  /** Follows a link or presses a button, and waits for the next page. */
  private void press(String label) {
    browser.executeScript("window.left = true");
    browser.findElement(By.xpath("(//a|//button)[normalize-space()='" + label + "']")).click();
    await()
        .atMost(Api.PATIENCE)
        .ignoreException(WebDriverException.class)
        .until(
            () ->
                (Boolean)
                    browser.executeScript(
                        "return !window.left && document.readyState === 'complete'"));
  }

  private void see(String... texts) {
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () -> assertThat(browser.findElement(By.tagName("main")).getText()).contains(texts));
  }

  @Test
  void anOperatorUploadsAFileChangesThePolicyAndSeesTheNewPlan(@TempDir Path folder)
      throws IOException {
    type("id", "cafe");
    press("Create site");
    press("Jobs");
    type(
        "file",
        Files.writeString(folder.resolve("orders.csv"), "tea,scone\ntea,scone\ntea\ncoffee\n")
            .toString());
    browser.findElement(By.cssSelector("option[value=baskets]")).click();
    press("Import");
    see("orders.csv", "Imported 6 requests, with 4 new visits and 3 new objects");

    press("Nodes");
    type("id", "counter");
    type("capacity", "2");
    press("Add node and plan");
    see("Copy the token of counter", "v1", "2 objects, 2 rules");

    press("Policy");
    type("minConfidence", "9");
    press("Save and plan");
    see("Nothing was changed: minConfidence: '9' is not between 0 and 1");
    type("minConfidence", "0%");
    press("Save and plan");
    see("Mined 1 rule from 4 visits");
    press("Nodes");
    see("v2", "2 objects, 1 rule,");
    press("Rules");
    see("scone tea 2 0.5000 1.0000 1.3333");
  }

  @Test
  void aVideosHeatMapFollowsItsSlider() {
    press("360° library");
    press("Allocation");
    assertThat(browser.findElement(By.cssSelector("#planners .u-legend")).getText())
        .contains("knapsack", "hindsight");
    press("reef-dive");
    see("At 0 s:");
    browser.findElement(By.id("segment")).sendKeys(Keys.ARROW_RIGHT, Keys.ARROW_RIGHT);
    JsonNode map =
        TestServer.admin().read("sites/demo-360/heat-map?video=reef-dive&capacity=15000000");
    see("At 2 s: " + map.at("/viewers/2") + " watching");
    assertThat(browser.findElements(By.cssSelector("#tiles .held")))
        .isNotEmpty()
        .hasSize(map.at("/held/2").size());
    assertThat(browser.manage().logs().get("browser").getAll()).isEmpty();
  }

  @Test
  void theOverviewDrawsItsChart() {
    press("AR museum");
    assertThat(browser.findElement(By.cssSelector("#replayed-objects canvas")).getSize().getWidth())
        .isPositive();
    assertThat(browser.findElement(By.className("u-legend")).getText())
        .contains("Plan", "LRU", "Bound");
    assertThat(browser.manage().logs().get("browser").getAll()).isEmpty();
  }
}
