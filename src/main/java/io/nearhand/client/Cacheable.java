package io.nearhand.client;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a URL whose answer a nearby node may keep. It goes on any field of a class that {@link
 * EdgeCache} scans.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface Cacheable {
  int LOW = 1;

  /** For what the app cannot go on without. */
  int HIGH = 2;

  /** The absolute URL. It matches requests whatever their query. */
  String id();

  /** Higher stays longer in a full cache. */
  int priority() default LOW;

  /** How many minutes a copy stays good. */
  int ttl();
}
