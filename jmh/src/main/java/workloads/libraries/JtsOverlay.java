package workloads.libraries;

import org.locationtech.jts.geom.*;
import workloads.Workload;

/** JTS: buffer, intersect and measure geometries. */
public final class JtsOverlay implements Workload {
  private final Geometry path;
  private final Geometry area;

  public JtsOverlay() {
    GeometryFactory factory = new GeometryFactory();
    Coordinate[] points = new Coordinate[60];
    for (int i = 0; i < points.length; i++)
      points[i] = new Coordinate(i * 3, 40 * Math.sin(i * 0.7));
    path = factory.createLineString(points);
    area = factory.createPoint(new Coordinate(90, 0)).buffer(50, 32);
  }

  @Override
  public long run() {
    Geometry overlap = path.buffer(2).intersection(area);
    return (long) overlap.getArea()
        + overlap.getNumPoints()
        + (long) path.distance(overlap.getCentroid());
  }
}
