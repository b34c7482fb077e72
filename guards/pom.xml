<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.escapade</groupId>
    <artifactId>escapade-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>escapade-guards</artifactId>
  <description>Linkage, assumptions, guards and stack-trace restoration inside the application.</description>

  <properties>
    <steady.flags/>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.escapade</groupId>
      <artifactId>escapade-reoptimizer</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.logging.log4j</groupId>
      <artifactId>log4j-core</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- What the agent gets through Instrumentation. -->
          <argLine>--add-opens java.base/java.lang.invoke=ALL-UNNAMED -XX:-OmitStackTraceInFastThrow ${steady.flags}</argLine>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-compile</id>
            <configuration>
              <compilerArgs combine.children="append">
                <!-- Linking an invokedynamic concatenation would slow the application's start. -->
                <arg>-XDstringConcat=inline</arg>
              </compilerArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- JDK 17's C1 throws another message and trace for a buffer's index than its interpreter does. -->
      <id>jdk17</id>
      <activation>
        <jdk>17</jdk>
      </activation>
      <properties>
        <steady.flags>-XX:+UnlockDiagnosticVMOptions -XX:DisableIntrinsic=_checkIndex</steady.flags>
      </properties>
    </profile>
  </profiles>
</project>
