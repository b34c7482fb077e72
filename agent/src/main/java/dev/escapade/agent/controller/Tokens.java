package dev.escapade.agent.controller;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.security.SecureRandom;

/**
 * Unguessable numbers. They come from the system's device where there is one, because {@link
 * SecureRandom} fixes the security configuration before the application has had its say.
 */
final class Tokens {
  private final ByteBuffer pool = ByteBuffer.allocate(4096).position(4096);

  synchronized long next() {
    if (!pool.hasRemaining()) {
      if (!fillFromDevice()) {
        new SecureRandom().nextBytes(pool.array());
      }
      pool.rewind();
    }
    return pool.getLong();
  }

  private boolean fillFromDevice() {
    if (File.separatorChar != '/') {
      return false;
    }
    try (InputStream device = new FileInputStream("/dev/urandom")) {
      return device.readNBytes(pool.array(), 0, pool.capacity()) == pool.capacity();
    } catch (IOException e) {
      return false;
    }
  }
}
