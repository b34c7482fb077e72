package programs.hosts;

import java.io.IOException;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

/** A Spring Boot application, which serves until its standard input ends. */
@RestController
@EnableAutoConfiguration
public class Shop {
  public static void main(String[] arguments) throws IOException {
    String port =
        SpringApplication.run(Shop.class, "--server.port=0", "--server.address=127.0.0.1")
            .getEnvironment()
            .getProperty("local.server.port");
    System.out.println("port " + port);
    System.in.readAllBytes();
    System.exit(0);
  }

  @GetMapping("/work/{count}")
  public String work(@PathVariable("count") int count) {
    return Work.answer(count);
  }
}
