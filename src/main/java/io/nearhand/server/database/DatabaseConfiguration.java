package io.nearhand.server.database;

import io.nearhand.engine.model.BadInputException;
import java.nio.file.Path;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Runs the embedded database unless {@code SPRING_DATASOURCE_URL} names another. */
@Configuration(proxyBeanMethods = false)
class DatabaseConfiguration {
  /** The pool depends on this bean, so the pool closes first. */
  @Bean
  @Conditional(NoOutsideDatabase.class)
  EmbeddedDatabase embeddedDatabase(Environment environment) {
    return EmbeddedDatabase.start(Path.of(environment.getRequiredProperty("nearhand.data-dir")));
  }

  static final class NoOutsideDatabase implements Condition {
    @Override
    public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
      return check(context.getEnvironment().getProperty("spring.datasource.url", "")).isBlank();
    }
  }

  static String check(String url) {
    if (!url.isBlank() && !url.startsWith("jdbc:postgresql:")) {
      throw new BadInputException(
          "SPRING_DATASOURCE_URL must look like jdbc:postgresql://HOST:5432/DATABASE");
    }
    return url;
  }
}
