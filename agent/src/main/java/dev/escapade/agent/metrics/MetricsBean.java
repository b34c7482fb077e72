package dev.escapade.agent.metrics;

import dev.escapade.agent.Log;
import java.lang.management.ManagementFactory;
import java.util.Map;
import java.util.function.Supplier;
import javax.management.Attribute;
import javax.management.AttributeList;
import javax.management.AttributeNotFoundException;
import javax.management.DynamicMBean;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanServerFactory;
import javax.management.ObjectName;
import javax.management.ReflectionException;

/** Every meter as a read-only attribute of one MBean. */
final class MetricsBean implements DynamicMBean {
  private static final String NAME = "dev.escapade:type=Metrics";

  private final Meters meters;

  private MetricsBean(Meters meters) {
    this.meters = meters;
  }

  @Override
  public Object getAttribute(String name) throws AttributeNotFoundException {
    Meters.Reading reading = meters.read().get(name);
    if (reading == null) {
      throw new AttributeNotFoundException(name);
    }
    return reading.value();
  }

  @Override
  public AttributeList getAttributes(String[] names) {
    Map<String, Meters.Reading> readings = meters.read();
    AttributeList found = new AttributeList();
    for (String name : names) {
      Meters.Reading reading = readings.get(name);
      if (reading != null) {
        found.add(new Attribute(name, reading.value()));
      }
    }
    return found;
  }

  @Override
  public void setAttribute(Attribute attribute) throws AttributeNotFoundException {
    throw new AttributeNotFoundException(attribute.getName() + " is read-only");
  }

  @Override
  public AttributeList setAttributes(AttributeList attributes) {
    return new AttributeList();
  }

  @Override
  public Object invoke(String action, Object[] arguments, String[] signature)
      throws ReflectionException {
    throw new ReflectionException(new NoSuchMethodException(action));
  }

  @Override
  public MBeanInfo getMBeanInfo() {
    MBeanAttributeInfo[] attributes =
        meters.read().entrySet().stream()
            .map(
                meter ->
                    new MBeanAttributeInfo(
                        meter.getKey(),
                        "double",
                        meter.getValue().description(),
                        true,
                        false,
                        false))
            .toArray(MBeanAttributeInfo[]::new);
    return new MBeanInfo(
        MetricsBean.class.getName(),
        "What Escapade did, saved and cost",
        attributes,
        null,
        null,
        null);
  }

  /**
   * Registers the bean once somebody else has made an MBean server, as JConsole does when it
   * connects. An application server fails if an agent makes the platform's before it can.
   */
  static final class Registration implements AutoCloseable {
    private final Supplier<Meters> meters;
    private final Log log;
    private boolean tried;
    private boolean registered;

    Registration(Supplier<Meters> meters, Log log) {
      this.meters = meters;
      this.log = log;
    }

    void offer() {
      if (tried || MBeanServerFactory.findMBeanServer(null).isEmpty()) {
        return;
      }
      tried = true;
      try {
        ManagementFactory.getPlatformMBeanServer()
            .registerMBean(new MetricsBean(meters.get()), new ObjectName(NAME));
        registered = true;
      } catch (JMException e) {
        log.warn("cannot register " + NAME + ": " + e);
      }
    }

    @Override
    public void close() {
      try {
        if (registered) {
          ManagementFactory.getPlatformMBeanServer().unregisterMBean(new ObjectName(NAME));
        }
      } catch (JMException e) {
        log.info("cannot unregister " + NAME + ": " + e);
      }
    }
  }
}
