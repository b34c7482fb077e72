package programs.hosts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.InputStream;
import java.lang.ref.WeakReference;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;

/** Takes a base folder and a web application, and redeploys that 20 times. */
public final class TomcatHost {
  private TomcatHost() {}

  private static Context deploy(Tomcat tomcat, String folder) {
    Context context = tomcat.addContext("", folder);
    Tomcat.addServlet(context, "work", "programs.hosts.WorkServlet");
    context.addServletMappingDecoded("/work", "work");
    return context;
  }

  public static void main(String[] arguments) throws Exception {
    Thread.currentThread()
        .setUncaughtExceptionHandler(
            (thread, e) -> {
              e.printStackTrace();
              System.exit(1);
            });
    Tomcat tomcat = new Tomcat();
    tomcat.setBaseDir(arguments[0]);
    tomcat.setPort(0);
    tomcat.getConnector().setProperty("address", "127.0.0.1");
    Context context = deploy(tomcat, arguments[1]);
    tomcat.start();
    String address = "http://127.0.0.1:" + tomcat.getConnector().getLocalPort() + "/work?";
    List<WeakReference<ClassLoader>> old = new ArrayList<>();
    for (int i = 0; i <= 20; i++) {
      if (i > 0) {
        old.add(new WeakReference<>(context.getLoader().getClassLoader()));
        tomcat.getHost().removeChild(context);
        context = deploy(tomcat, arguments[1]);
      }
      try (InputStream in = URI.create(address + i).toURL().openStream()) {
        System.out.println(new String(in.readAllBytes(), UTF_8));
      }
    }
    for (int tries = 0; tries < 100 && !old.isEmpty(); tries++) {
      System.gc();
      Thread.sleep(200);
      old.removeIf(loader -> loader.refersTo(null));
    }
    System.out.println("leaked " + old.size());
    System.exit(0);
  }
}
