package io.nearhand.server.database;

import io.nearhand.engine.model.BadInputException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HexFormat;

/** The embedded database's private folder, which one process holds at a time. */
final class DataFolder implements AutoCloseable {
  /** A server that is just shutting down gets this long to let go. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final Path path;
  private final FileChannel lock;

  private DataFolder(Path path, FileChannel lock) {
    this.path = path;
    this.lock = lock;
  }

  static DataFolder hold(Path dataDir) throws IOException, InterruptedException {
    Path path = Files.createDirectories(dataDir.resolve("postgres")).toRealPath();
    restrict(path, "rwx------");
    FileChannel lock =
        FileChannel.open(path.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (lock.tryLock() == null) {
      if (System.nanoTime() > deadline) {
        lock.close();
        throw new BadInputException(
            "another Nearhand is using " + dataDir + "; stop it, or choose another --data-dir");
      }
      Thread.sleep(200);
    }
    return new DataFolder(path, lock);
  }

  Path resolve(String name) {
    return path.resolve(name);
  }

  /** Writes a new random password to a file that only its owner can read. */
  void newPassword(String name) throws IOException {
    byte[] random = new byte[24];
    new SecureRandom().nextBytes(random);
    Files.writeString(
        resolve(name),
        HexFormat.of().formatHex(random),
        StandardOpenOption.CREATE,
        StandardOpenOption.TRUNCATE_EXISTING,
        StandardOpenOption.WRITE,
        StandardOpenOption.SYNC);
    restrict(resolve(name), "rw-------");
  }

  String password(String name) throws IOException {
    return Files.readString(resolve(name)).strip();
  }

  /** Makes a renaming within the folder survive a power cut, where the system can. */
  void sync() throws IOException {
    if (isPosix(path)) {
      try (FileChannel folder = FileChannel.open(path)) {
        folder.force(true);
      }
    }
  }

  private static void restrict(Path path, String permissions) throws IOException {
    if (isPosix(path)) {
      Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(permissions));
    }
  }

  private static boolean isPosix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix");
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
