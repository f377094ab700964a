package io.nearhand.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.BadInputException;
import java.io.BufferedReader;
import java.io.FilterReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The front end of every text reader. It unpacks, decodes by the byte-order mark or the given
 * encoding, and refuses what is not text, naming the line.
 */
final class Text extends FilterReader {
  static final int MAX_LINE_CHARS = 1 << 20;

  /** A code point that is reserved never to be a character. It stands in for undecodable bytes. */
  private static final char UNDECODABLE = '\uFFFF';

  private static final char BYTE_ORDER_MARK = '\uFEFF';
  private static final int HEAD_CHARS = 1 << 16;

  private final Charset charset;
  private long line = 1;
  private int lineLength;
  private boolean afterReturn;

  private Text(InputStream in, Charset charset) {
    super(
        new InputStreamReader(
            in,
            charset
                .newDecoder()
                .onMalformedInput(CodingErrorAction.REPLACE)
                .onUnmappableCharacter(CodingErrorAction.REPLACE)
                .replaceWith(String.valueOf(UNDECODABLE))));
    this.charset = charset;
  }

  static BufferedReader open(InputStream file, ReadOptions options) throws IOException {
    InputStream in = Unpacking.open(file);
    BufferedReader text =
        new BufferedReader(new Text(in, charsetOf(Unpacking.peek(in, 4), options)), HEAD_CHARS);
    do {
      text.mark(1);
    } while (text.read() == BYTE_ORDER_MARK);
    text.reset();
    return text;
  }

  /** The first lines, which stay unread. */
  static List<String> head(BufferedReader text, int lines) throws IOException {
    char[] start = new char[HEAD_CHARS];
    text.mark(HEAD_CHARS + 1);
    int length = 0;
    for (int read = 0;
        read >= 0 && length < start.length;
        read = text.read(start, length, start.length - length)) {
      length += read;
    }
    text.reset();
    return new String(start, 0, length).lines().limit(lines).toList();
  }

  /**
   * The number, from 1, of the first of these lines that is a header of some form; 0 if none is.
   */
  static int lineOf(List<String> head, Pattern header) {
    return IntStream.range(0, head.size())
            .filter(line -> header.matcher(head.get(line)).matches())
            .findFirst()
            .orElse(-1)
        + 1;
  }

  /** Reads so many lines, and returns the last. */
  static String skipTo(BufferedReader text, int line) throws IOException {
    String last = "";
    for (int read = 0; read < line; read++) {
      last = requireNonNullElse(text.readLine(), "");
    }
    return last;
  }

  private static Charset charsetOf(byte[] start, ReadOptions options) {
    String magic = HexFormat.of().formatHex(start);
    if (magic.startsWith("efbbbf")) {
      return UTF_8;
    } else if (magic.equals("fffe0000") || magic.equals("0000feff")) {
      return Charset.forName("UTF-32");
    } else if (magic.startsWith("fffe") || magic.matches("(?!00)..00(?!00)..00")) {
      return StandardCharsets.UTF_16LE;
    } else if (magic.startsWith("feff") || magic.matches("00(?!00)..00(?!00)..")) {
      return StandardCharsets.UTF_16BE;
    }
    return options.charset();
  }

  @Override
  public int read(char[] buffer, int offset, int length) throws IOException {
    int read = in.read(buffer, offset, length);
    for (int i = offset; i < offset + read; i++) {
      char c = buffer[i];
      if (c == '\n' || c == '\r') {
        line += c == '\n' && afterReturn ? 0 : 1;
        lineLength = 0;
      } else if (c == 0) {
        throw refusal("holds a NUL byte, so the file is not text");
      } else if (c == UNDECODABLE) {
        throw refusal(
            "is not "
                + charset
                + "; give the file's encoding, such as windows-1252, with the encoding option");
      } else if (++lineLength > MAX_LINE_CHARS) {
        throw refusal("is longer than " + MAX_LINE_CHARS + " characters");
      }
      afterReturn = c == '\r';
    }
    return read;
  }

  private BadInputException refusal(String cause) {
    return new BadInputException("line " + line + " " + cause);
  }
}
