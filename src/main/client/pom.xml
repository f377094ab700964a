<?xml version="1.0" encoding="UTF-8"?>
<!-- What nearhand-client.jar is installed with, so that apps inherit nothing of the server. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>io.nearhand</groupId>
  <artifactId>nearhand-client</artifactId>
  <version>0.1.0</version>
  <name>Nearhand client</name>
  <description>Lets an app fetch its cacheable objects from a nearby Nearhand node.</description>
  <dependencies>
    <dependency>
      <groupId>com.squareup.okhttp3</groupId>
      <artifactId>okhttp-jvm</artifactId>
      <version>5.5.1</version>
    </dependency>
  </dependencies>
</project>
