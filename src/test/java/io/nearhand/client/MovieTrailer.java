package io.nearhand.client;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import okhttp3.OkHttpClient;
import okhttp3.ResponseBody;
import retrofit2.Retrofit;
import retrofit2.http.GET;
import retrofit2.http.Query;

/**
 * An example app in the shape of the paper's: it looks a film's id up, and then fetches four things
 * at once.
 */
final class MovieTrailer {
  static final String BASE = "http://localhost/";

  @Cacheable(id = BASE + "id", priority = Cacheable.HIGH, ttl = 30)
  String id;

  @Cacheable(id = BASE + "rating", ttl = 10)
  String rating;

  @Cacheable(id = BASE + "plot", ttl = 30)
  String plot;

  @Cacheable(id = BASE + "cast", ttl = 30)
  String cast;

  @Cacheable(id = BASE + "thumbnail", priority = Cacheable.HIGH, ttl = 30)
  String thumbnail;

  /** It knows nothing of the cache. */
  interface Films {
    @GET("{what}")
    CompletableFuture<ResponseBody> get(
        @retrofit2.http.Path("what") String what, @Query("film") String film);
  }

  private final Films films;

  MovieTrailer(OkHttpClient client) {
    films = new Retrofit.Builder().baseUrl(BASE).client(client).build().create(Films.class);
  }

  List<String> show(String title) throws IOException {
    id = films.get("id", title).join().string();
    List<CompletableFuture<ResponseBody>> parts =
        Stream.of("rating", "plot", "cast", "thumbnail").map(what -> films.get(what, id)).toList();
    rating = parts.get(0).join().string();
    plot = parts.get(1).join().string();
    cast = parts.get(2).join().string();
    thumbnail = parts.get(3).join().string();
    return List.of(rating, plot, cast, thumbnail);
  }
}
