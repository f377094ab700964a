package io.nearhand.cli;

import java.io.FileInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;

/** Shows on a terminal how much of a file has been read. */
final class ProgressBar extends FilterInputStream {
  private static final int WIDTH = 40;

  private final PrintWriter terminal;
  private final long total;
  private long done;
  private int shown;

  private ProgressBar(InputStream file, long total, PrintWriter terminal) {
    super(file);
    this.total = total;
    this.terminal = terminal;
  }

  /** Opens the file, with a bar if a person is watching. */
  @SuppressWarnings(
      "SystemConsoleNull") // Of the long-term JDKs, each has a console only on a terminal.
  static InputStream over(Path path, PrintWriter terminal) throws IOException {
    long size = Files.size(path);
    InputStream file =
        Files.isRegularFile(path) ? Files.newInputStream(path) : new FileInputStream(path.toFile());
    return System.console() == null || size == 0 ? file : new ProgressBar(file, size, terminal);
  }

  @Override
  public int read(byte[] buffer, int offset, int length) throws IOException {
    int read = in.read(buffer, offset, length);
    done += Math.max(0, read);
    int filled = (int) Math.min(WIDTH, WIDTH * done / total);
    if (filled > shown) {
      shown = filled;
      terminal.print("\r[" + "#".repeat(filled) + " ".repeat(WIDTH - filled) + "]");
      terminal.flush();
    }
    return read;
  }

  @Override
  public void close() throws IOException {
    terminal.print("\r" + " ".repeat(WIDTH + 2) + "\r");
    terminal.flush();
    super.close();
  }
}
