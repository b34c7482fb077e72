package workloads.jdk;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import workloads.Workload;

/** Numbers go through a short buffer. */
public final class PackedHeader implements Workload {
  private final int flags = 0x5A;

  @Override
  public long run() {
    long total = 0;
    for (int i = 0; i < 1000; i++) {
      ByteBuffer header = ByteBuffer.allocate(16).order(ByteOrder.LITTLE_ENDIAN);
      header.putInt(i).putShort((short) flags).putLong(total).flip();
      total += header.getInt() + header.getShort() + (header.getLong() & 7);
    }
    return total;
  }
}
