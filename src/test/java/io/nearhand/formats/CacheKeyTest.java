package io.nearhand.formats;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CacheKeyTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "whole milk | /whole%20milk",
        "/a/./b/../%7ec%2f | /a/~c%2F",
        "/%2e%2E/a#top | /a",
        "/a/.. | /",
        "/像?q=100% | /%E5%83%8F?q=100%25",
        "/s.m4s?CMCD=sid%3D%22x%22 | /s.m4s",
        "/s?b=1&CMCD=br%3D1&a=2 | /s?b=1&a=2",
        "HTTPS://Cdn.Example:443/site/A | /A",
        "https://cdn.example/sites/A | https://cdn.example/sites/A",
        "http://other.example:80 | http://other.example/"
      })
  void aUrlHasOneSpelling(String url, String key) {
    assertThat(CacheKey.of(url, "https://cdn.example/site/")).isEqualTo(key);
  }

  @Property(seed = "1", tries = 3000)
  void aKeyIsItsOwnKey(
      @ForAll @Chars({'/', '.', '%', '2', 'e', 'F', '5', '?', '&', '#', ' ', 'é'}) String url) {
    assertThat(CacheKey.of(CacheKey.of(url))).isEqualTo(CacheKey.of(url)).startsWith("/");
  }

  @Test
  void aSessionIsFoundInAHeaderOrAQuery() {
    assertThat(Cmcd.session("cid=\"c\",sid=\"6e2f\",st=v")).isEqualTo("6e2f");
    assertThat(Cmcd.sessionOfUrl("/s?x=1&CMCD=br%3D3200%2Csid%3D%226e2f%22")).isEqualTo("6e2f");
    assertThat(Cmcd.sessionOfUrl("/s?CMCD=br%3D3200")).isNull();
  }
}
