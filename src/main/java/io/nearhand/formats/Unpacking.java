package io.nearhand.formats;

import com.github.luben.zstd.ZstdIOException;
import com.github.luben.zstd.ZstdInputStream;
import io.nearhand.engine.model.BadInputException;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Recognises compressed files by their first bytes. */
public final class Unpacking {
  private static final int BUFFER = 1 << 16;
  private static final Map<String, String> UNREADABLE =
      Map.of(
          "504b0304",
          "a zip archive or a spreadsheet",
          "d0cf11e0",
          "an old Excel file",
          "fd377a58",
          "compressed with xz",
          "25504446",
          "a PDF");

  private Unpacking() {}

  /** The file's content, unpacked if it is gzip or zstd. The stream supports {@code mark}. */
  public static InputStream open(InputStream file) throws IOException {
    InputStream in = new BufferedInputStream(file, BUFFER);
    String magic = HexFormat.of().formatHex(peek(in, 4));
    if (UNREADABLE.containsKey(magic)) {
      throw new BadInputException(
          "the file is " + UNREADABLE.get(magic) + "; save it as CSV, plain or with gzip or zstd");
    }
    boolean gzip = magic.startsWith("1f8b08");
    boolean zstd =
        magic.equals("28b52ffd") || magic.equals("502a4d18"); // pzstd starts with a frame to skip.
    return gzip || zstd ? new BufferedInputStream(Packed.of(in, gzip), BUFFER) : in;
  }

  static byte[] peek(InputStream in, int count) throws IOException {
    in.mark(count);
    byte[] start = in.readNBytes(count);
    in.reset();
    return start;
  }

  /** Reports damage as bad input, and not as a fault of the disk or the network. */
  private static final class Packed extends FilterInputStream {
    private Packed(InputStream unpacked) {
      super(unpacked);
    }

    static InputStream of(InputStream in, boolean gzip) throws IOException {
      // The JDK reads a further gzip member only if the stream says that bytes are available.
      InputStream eager =
          new FilterInputStream(in) {
            @Override
            public int available() {
              return 1;
            }
          };
      try {
        return new Packed(gzip ? new GZIPInputStream(eager, BUFFER) : new ZstdInputStream(in));
      } catch (ZipException | EOFException e) {
        throw damaged(e);
      }
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      try {
        return in.read(buffer, offset, length);
      } catch (ZipException | EOFException | ZstdIOException e) {
        throw damaged(e);
      }
    }

    private static BadInputException damaged(IOException cause) {
      return new BadInputException("the compressed file is damaged or cut short", cause);
    }
  }
}
