package dev.escapade.agent.compatibility;

import static dev.escapade.agent.compatibility.Comparison.libraries;
import static dev.escapade.agent.compatibility.Comparison.thirdParty;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import programs.hosts.Shop;

/**
 * Packs {@link Shop} as a Spring Boot executable jar, also for {@code scripts/spring-benchmark}.
 */
final class ShopJar {
  private ShopJar() {}

  public static void main(String[] arguments) throws IOException {
    write(Path.of(arguments[0]));
  }

  static Path write(Path path) throws IOException {
    Archive shop =
        Archive.ofWork("BOOT-INF/classes/")
            .classes("BOOT-INF/classes/", Shop.class)
            .attribute("Main-Class", "org.springframework.boot.loader.launch.JarLauncher")
            .attribute("Start-Class", Shop.class.getName());
    for (Path library : libraries("(spring|tomcat|micrometer-(observation|commons)).*")) {
      shop.file("BOOT-INF/lib/" + library.getFileName(), Files.readAllBytes(library));
    }
    try (JarFile loader = new JarFile(thirdParty("spring-boot-loader.jar").toFile())) {
      for (JarEntry entry : Collections.list(loader.entries())) {
        if (entry.getName().matches("(org|META-INF/services)/.*")) {
          shop.file(entry.getName(), loader.getInputStream(entry).readAllBytes());
        }
      }
    }
    return shop.jar(path);
  }
}
