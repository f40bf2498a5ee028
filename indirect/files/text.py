"""From the bytes of a file to lines of text, whatever the compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from indirect.errors import InputError

MAX_BYTES = 1_000_000_000
"""Largest file, after decompression."""
MAX_LINES = 20_000_000
MAX_LINE_CHARACTERS = 1_000_000

_BLOCK_BYTES = 1 << 18  # trades memory against the number of reads
# A file past either is measured before more of it is parsed. A smaller one parses in seconds.
_LOOK_AHEAD_BYTES, _LOOK_AHEAD_LINES = 1 << 24, 100_000
_SNIFFED_BYTES = 512  # a few lines, from which unmarked UTF-16 is told
_SAVE_AS_TEXT = "save the table as plain text or CSV; gzip, xz and bzip2 may wrap it"

# UTF-32 goes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
# A byte that is not UTF-8 is decoded to a lone surrogate, then given its Windows-1252 meaning.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def read_lines(path: str | Path) -> Iterator[str]:
    """Yield the lines of a text file in constant memory, with their line ends.

    Compression and encoding are recognised from the content, never from the name. A file that
    is missing, empty, binary, damaged or past the size limits raises `InputError`.
    """
    path = Path(path)
    count = 0
    unfinished = ""
    for text in _decode(path):
        if control := _CONTROL_CHARACTER.search(text):
            cause = f"the file is binary, not text (it holds the byte {ord(control[0]):#04x})"
            line = count + (unfinished + text[: control.start()]).count("\n") + 1
            raise InputError(cause, _SAVE_AS_TEXT, path=path, line=line)
        lines = io.StringIO(unfinished + text, newline="").readlines()
        if lines and len(lines[0]) > MAX_LINE_CHARACTERS:
            cause = f"the line is longer than {MAX_LINE_CHARACTERS:,} characters"
            raise InputError(cause, "put one row on each line", path=path, line=count + 1)
        # The last line may go on in the next block, if only by the LF of a CRLF.
        unfinished = lines.pop() if lines else ""
        count += len(lines)
        yield from lines
    if not unfinished:
        raise InputError("the file is empty", "check that it was saved or copied", path=path)
    yield unfinished


def _decode(path: Path) -> Iterator[str]:
    blocks = _read_blocks(path)
    first = next(blocks, b"")
    encoding = _detect_encoding(first)
    errors = "surrogateescape" if encoding == "utf-8-sig" else "strict"
    try:
        for text in codecs.iterdecode(chain([first], blocks), encoding, errors):
            yield text if text.isascii() else text.translate(_WINDOWS_1252)
    except UnicodeError as error:
        cause = f"the file starts as {encoding.upper()} text but is truncated or damaged"
        raise InputError(cause, "save it again as UTF-8", path=path) from error


def _detect_encoding(start: bytes) -> str:
    for marks, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(marks):
            return encoding
    # Unmarked UTF-16 of mostly ASCII text has a zero in nearly every other byte.
    even, odd = start[0:_SNIFFED_BYTES:2], start[1:_SNIFFED_BYTES:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 > low.count(0):
            return encoding
    return "utf-8-sig"


def _read_blocks(path: Path, *, look_ahead: bool = True) -> Iterator[bytes]:
    """Yield the decompressed content of a file, within the size limits."""
    size = lines = 0
    try:
        with path.open("rb") as raw, _decompress(raw, path) as stream:
            while block := stream.read(_BLOCK_BYTES):
                size += len(block)
                lines += max(block.count(b"\n"), block.count(b"\r"))
                if size > MAX_BYTES or lines > MAX_LINES:
                    cause = f"the file holds more than {MAX_BYTES:,} bytes or {MAX_LINES:,} lines"
                    raise InputError(cause, "split it into smaller files", path=path)
                large = size > _LOOK_AHEAD_BYTES or lines > _LOOK_AHEAD_LINES
                if look_ahead and large and path.is_file():
                    # Measuring is far quicker than parsing, so an oversized file fails early.
                    look_ahead = False
                    for _ in _read_blocks(path, look_ahead=False):
                        pass
                yield block
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        # The decompressors raise OSError too, but only the system sets its `strerror`.
        if isinstance(error, OSError) and error.strerror:
            cause, remedy = f"cannot be read ({error.strerror})", "name a readable file"
        else:
            cause, remedy = "the compressed file is truncated or damaged", "copy or pack it again"
        raise InputError(cause, remedy, path=path) from error


def _decompress(raw: io.BufferedReader, path: Path) -> io.BufferedIOBase:
    signature = raw.peek(8)
    if signature.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=raw)
    if signature.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(raw)
    if signature.startswith(b"BZh") and signature[3:4].isdigit():
        return bz2.BZ2File(raw)
    if signature.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("the file is a binary workbook or zip archive", _SAVE_AS_TEXT, path=path)
    return raw
