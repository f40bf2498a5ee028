import bz2
import gzip
import lzma

import pytest

from indirect.errors import InputError
from indirect.files import text
from indirect.files.text import read_lines

LINES = ["Cérès \N{EN DASH} 1\r\n", "\n", "old Mac\r", "last"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def lines_of(tmp_path, content):
    path = tmp_path / "table"
    path.write_bytes(content)
    return list(read_lines(path))


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress, bz2.compress])
def test_encoding_and_compression_are_found_from_the_content(tmp_path, encoding, pack):
    assert lines_of(tmp_path, pack("".join(LINES).encode(encoding))) == LINES


@pytest.mark.parametrize("block_bytes", range(4, 12))
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_blocks_may_end_inside_a_character_or_a_crlf(tmp_path, monkeypatch, block_bytes, encoding):
    monkeypatch.setattr(text, "_BLOCK_BYTES", block_bytes)
    assert lines_of(tmp_path, "".join(LINES).encode(encoding)) == LINES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (gzip.compress(b""), "empty"),
        (b"1 2\n3 \x00\x01\x02 4 5 6 7 8\n", "line 2: the file is binary"),
        (b"PK\x03\x04workbook", "workbook"),
        (gzip.compress(b"1 2\n" * 99)[:-9], "truncated"),
        (lzma.compress(b"1 2\n" * 99)[:-9], "truncated"),
        ("1 2\n".encode("utf-16")[:-1], "truncated"),
        (b"1\n" + b"2" * 1_000_001, "line 2: the line is longer"),
    ],
    ids=["empty", "empty-gzip", "binary", "zip", "cut-gzip", "cut-xz", "cut-utf16", "long-line"],
)
def test_unusable_files_are_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        lines_of(tmp_path, content)


@pytest.mark.parametrize(("name", "cause"), [("absent", "No such file"), (".", "directory")])
def test_unreadable_paths_are_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        next(read_lines(tmp_path / name))


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_LINES"])
def test_an_oversized_archive_is_refused_before_it_is_parsed(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(text, limit, 500_000)
    monkeypatch.setattr(text, "_LOOK_AHEAD_BYTES", 1000)
    path = tmp_path / "table.gz"
    path.write_bytes(gzip.compress(b"1 2\n" * 600_000))
    with pytest.raises(InputError, match="500,000"):
        next(read_lines(path))
