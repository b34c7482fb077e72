<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>dev.escapade</groupId>
  <artifactId>escapade-graal</artifactId>
  <version>0.1.0-SNAPSHOT</version>
  <description>The Graal JIT for JDK 25, which scripts/benchmark fetches to compare against.</description>

  <dependencies>
    <dependency>
      <groupId>org.graalvm.compiler</groupId>
      <artifactId>compiler</artifactId>
      <version>25.0.3</version>
    </dependency>
  </dependencies>
</project>
