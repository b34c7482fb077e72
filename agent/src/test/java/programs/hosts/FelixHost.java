package programs.hosts;

import java.nio.file.Path;
import java.util.Map;
import org.apache.felix.framework.FrameworkFactory;
import org.osgi.framework.launch.Framework;

/** Takes a storage folder and a bundle, and starts the bundle in Apache Felix. */
public final class FelixHost {
  private FelixHost() {}

  public static void main(String[] arguments) throws Exception {
    Framework felix =
        new FrameworkFactory()
            .newFramework(
                Map.of(
                    "org.osgi.framework.storage", arguments[0],
                    "org.osgi.framework.storage.clean", "onFirstInit",
                    "felix.service.urlhandlers", "false"));
    felix.start();
    felix.getBundleContext().installBundle(Path.of(arguments[1]).toUri().toString()).start();
    System.out.println("started");
    System.in.readAllBytes();
    System.exit(0);
  }
}
