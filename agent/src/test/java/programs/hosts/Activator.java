package programs.hosts;

import org.osgi.framework.BundleActivator;
import org.osgi.framework.BundleContext;

/** Does the work in a bundle. */
public final class Activator implements BundleActivator {
  @Override
  public void start(BundleContext context) {
    Work.main(new String[0]);
  }

  @Override
  public void stop(BundleContext context) {}
}
